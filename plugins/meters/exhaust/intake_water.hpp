#pragma once

#include <optional>

#include "conversions/fluids/humidity.hpp"
#include "plugins/registry/meter.hpp"

namespace cellflow::exhaust {

/// The water in the intake air, by mole: the input `intake_water`, or what follows from a general humidity input.
class IntakeWater {
public:
    explicit IntakeWater(Setup& setup);

    Slot slot() const { return water_; }
    void compute(Block& rows) const;

private:
    Slot water_;
    std::optional<HumidityMeasure> measure_;
    Slot reading_;
    std::optional<Slot> pressure_;
    std::optional<Slot> temperature_;
};

}  // namespace cellflow::exhaust
