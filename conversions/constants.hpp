#pragma once

/// Exact definitions, in SI.
namespace cellflow::constants {

inline constexpr double inch = 0.0254;
inline constexpr double foot = 12 * inch;
inline constexpr double pound = 0.45359237;
inline constexpr double gravity = 9.80665;
inline constexpr double atmosphere = 101325;
inline constexpr double ice_point = 273.15;
inline constexpr double gas_constant = 8.31446261815324;

}  // namespace cellflow::constants
