#pragma once

#include <numbers>

namespace cellflow {

constexpr double circle_area(double diameter) { return std::numbers::pi / 4 * diameter * diameter; }

/// Of a mass flow through a round pipe.
constexpr double pipe_reynolds(double mass_flow, double diameter, double viscosity) {
    return 4 * mass_flow / (std::numbers::pi * diameter * viscosity);
}

}  // namespace cellflow
