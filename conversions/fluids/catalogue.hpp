#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <variant>
#include <vector>

#include "conversions/fluids/fluid.hpp"
#include "conversions/table.hpp"

namespace cellflow {

/// The fluids that a cell file can name without defining them.
std::vector<std::string> builtin_fluid_names();

/// Null for an unknown name.
FluidPointer builtin_fluid(std::string_view name);

/// A gas given by constants: ρ = pM/(ZRT).
struct GasConstants {
    double molar_mass = 0;
    double compressibility = 1;
    std::optional<double> isentropic_exponent;
    std::optional<double> viscosity;
};
FluidPointer constant_gas(const GasConstants& constants);

/// A constant, or a table against temperature.
using LiquidProperty = std::variant<double, Table>;
FluidPointer liquid(const LiquidProperty& density, const std::optional<LiquidProperty>& viscosity);

/// The names that a composition may use: CH4, N2, …
std::vector<std::string> component_names();

/// Mole fractions by component name. They must sum to 1 (within 1e-6); throws InputError otherwise.
using Composition = std::vector<std::pair<std::string, double>>;
FluidPointer gas_mixture(const Composition& composition);

/// What specific gravities are relative to.
inline constexpr double molar_mass_of_air = 28.96546e-3;
inline constexpr double density_of_water_at_60f = 999.016;

inline constexpr double molar_mass_of_water = 18.01528e-3;

}  // namespace cellflow
