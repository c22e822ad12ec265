#pragma once

#include "plugins/registry/meter.hpp"

namespace cellflow {

/// The fluid in a meter that works by Bernoulli's equation, and the checks that all such meters need.
class DpFluid {
public:
    DpFluid(Setup& setup, Slot dp);

    /// Writes `drop_ratio`, and flags a drop that is larger than the pressure or that boils the liquid.
    void prepare(Block& rows) const;

    Slot density;
    Slot drop_ratio;           ///< dp/p1 of a gas, and 0 for a liquid
    Slot isentropic_exponent;  ///< of no account where the ratio is 0

private:
    Slot dp_;
    std::optional<Slot> pressure_;
    Slot is_gas_;
    std::optional<Slot> vapour_pressure_;
    bool always_liquid_;
};

}  // namespace cellflow
