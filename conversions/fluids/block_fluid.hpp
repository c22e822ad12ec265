#pragma once

#include <utility>

#include "conversions/fluids/fluid.hpp"
#include "conversions/fluids/lanes.hpp"
#include "conversions/table.hpp"

namespace cellflow::fluids {

struct StateBlock {
    Lanes pressure;
    Lanes temperature;
    Lanes water_fraction;
};

/// What a model does not write keeps its first value.
struct PropertyBlock {
    Lanes density = filled(no_value);
    Lanes viscosity = filled(no_value);
    Lanes isentropic_exponent = filled(no_value);
    Lanes compressibility = filled(no_value);
    Lanes molar_mass = filled(no_value);
    Lanes viscosity_ratio = filled(no_value);
    Lanes vapour_pressure = filled(no_value);
    Lanes is_gas = filled(1);
    LaneFlags flags{};
    Lanes temperature = filled(no_value);
};

/// The work beyond density that a call asks for.
struct Wanted {
    bool humidity = false;  ///< `water_fraction` is given
    bool viscosity = false;
    bool viscosity_ratio = false;
    bool isentropic_exponent = false;
};

/// The states in which a model is trusted.
struct StateRange {
    Interval temperature;
    double highest_pressure = 0;
};

/// Adds `fluid_range` to the lanes outside.
void flag_outside(const StateRange& range, const StateBlock& state, LaneFlags& flags);

/// What all models share: a batch is cut into blocks, impossible states and results are `invalid`, and bad rows hold
/// NaN. A model may therefore compute nonsense in a lane whose state is impossible, as long as it ends.
class BlockFluid : public Fluid {
public:
    explicit BlockFluid(FluidTraits traits) : traits_(std::move(traits)) {}

    FluidTraits traits() const final { return traits_; }
    void evaluate(const FluidStates& states, const FluidProperties& properties) const final;

private:
    virtual void evaluate_block(const StateBlock& state, const Wanted& wanted, PropertyBlock& result) const = 0;

    FluidTraits traits_;
};

}  // namespace cellflow::fluids
