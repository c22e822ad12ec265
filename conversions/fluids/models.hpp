#pragma once

#include <string_view>

#include "conversions/fluids/fluid.hpp"

/// The models behind the built-in names.
namespace cellflow::fluids {

struct Gas;

/// Dry, or humid where the state has a water fraction.
FluidPointer air();

/// `gas` must outlive the fluid.
FluidPointer pure_gas(std::string_view name, const Gas& gas);

/// Liquid or steam by its state; a row that is not in the `expected` phase is flagged, and taken as saturated.
FluidPointer water(Phase expected);

/// Dry saturated steam, by its pressure alone.
FluidPointer saturated_steam();

}  // namespace cellflow::fluids
