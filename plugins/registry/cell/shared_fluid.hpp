#pragma once

#include <cstdint>

#include "conversions/fluids/fluid.hpp"

namespace cellflow {

/// A fluid that several meters of a cell name. Meters that see the same states get the same properties, computed once.
class SharedFluid final : public Fluid {
public:
    explicit SharedFluid(FluidPointer fluid);

    /// Results are remembered only if the fluid has a second user. Call this only while the cell is built.
    void add_user() { ++users_; }

    FluidTraits traits() const override { return fluid_->traits(); }
    void evaluate(const FluidStates& states, const FluidProperties& properties) const override;

private:
    FluidPointer fluid_;
    std::uint64_t id_;  ///< unique in the process, which an address is not
    int users_ = 0;
};

}  // namespace cellflow
