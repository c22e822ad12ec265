#pragma once

#include "conversions/fluids/viscosity.hpp"

/// The constants of the gases that have equations of their own.
namespace cellflow::fluids {

const Gas& dry_air();
const Gas& nitrogen();
const Gas& oxygen();
const Gas& argon();
const Gas& carbon_dioxide();
const Gas& methane();
const Gas& hydrogen();
const Gas& helium();

const HeatCapacity& water_vapour_heat_capacity();

}  // namespace cellflow::fluids
