#pragma once

#include "plugins/registry/meter.hpp"

namespace cellflow {

/// The molar masses of 40 CFR 1065.1005(f), in kg/mol.
namespace cfr1065 {
inline constexpr double carbon = 12.0107e-3;
inline constexpr double hydrogen = 1.00794e-3;
inline constexpr double oxygen = 15.9994e-3;
inline constexpr double sulfur = 32.065e-3;
inline constexpr double nitrogen = 14.0067e-3;
inline constexpr double dry_air = 28.96559e-3;
inline constexpr double water = 18.01528e-3;
inline constexpr double co2 = 44.0095e-3;
inline constexpr double co = 28.0101e-3;
inline constexpr double nox = 46.0055e-3;    ///< as NO2, whatever the split
inline constexpr double thc = 13.875389e-3;  ///< for each carbon atom, as CH1.85, whatever the fuel
}  // namespace cfr1065

/// A fuel as CH(alpha) O(beta) S(gamma) N(delta).
struct Fuel {
    double alpha = 0;
    double beta = 0;
    double gamma = 0;
    double delta = 0;

    /// The fuel's mass for each mole of its carbon, in kg/mol.
    double mass_per_carbon() const {
        return cfr1065::carbon + alpha * cfr1065::hydrogen + beta * cfr1065::oxygen + gamma * cfr1065::sulfur +
               delta * cfr1065::nitrogen;
    }
    /// By mass: equation 1065.655-19.
    double carbon_fraction() const { return cfr1065::carbon / mass_per_carbon(); }
    /// The moles of O2 that burn one mole of its carbon, with all that goes with that carbon.
    double oxygen_demand() const { return 1 + alpha / 4 - beta / 2 + gamma; }
    /// The mass of dry air that burns one mass of fuel.
    double stoichiometric_ratio() const { return oxygen_demand() / 0.209445 * cfr1065::dry_air / mass_per_carbon(); }
};

Key fuel_key();

/// Reads the key `fuel`, and describes the fuel for `check`.
Fuel read_fuel(Setup& setup);

/// What an engine needs to know of its fuel, which may have no carbon.
struct FuelFigures {
    double carbon_fraction = 0;       ///< by mass
    double stoichiometric_ratio = 0;  ///< of dry air to fuel, by mass
};

/// As `read_fuel`, but it takes a fuel with little or no carbon too.
FuelFigures read_any_fuel(Setup& setup);

/// The input that makes `fuel_flow` a volume flow.
Variable fuel_density_input();

}  // namespace cellflow
