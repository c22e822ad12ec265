#pragma once

#include "conversions/fluids/block_fluid.hpp"

namespace cellflow::fluids {

inline constexpr double water_critical_temperature = 647.096;

/// The vapour pressure of liquid water (IAPWS-IF97, region 4); above the critical temperature, the critical pressure.
Lanes pressure_over_water(const Lanes& temperature);

/// The inverse of that. NaN above the critical pressure.
Lanes boiling_temperature(const Lanes& pressure);

/// The same as `pressure_over_water`, but over ice below the triple point.
Lanes saturation_pressure(const Lanes& temperature);

/// The mole fraction of water in saturated air. It is 1 or more where water would boil.
Lanes saturation_fraction(const Lanes& pressure, const Lanes& temperature);

/// Adds `phase` where the given mole fraction of a gas is more than can stay a vapour, as an ideal mixture.
void flag_condensing_water(double fraction, const StateBlock& state, LaneFlags& flags);
void flag_condensing_carbon_dioxide(double fraction, const StateBlock& state, LaneFlags& flags);

/// Beyond rounding, so that air at exactly 100 % is not.
constexpr bool is_supersaturated(double water_fraction, double saturated) {
    return water_fraction > saturated * (1 + 1e-9);
}

}  // namespace cellflow::fluids
