#pragma once

#include <string_view>

#include "conversions/fluids/catalogue.hpp"
#include "conversions/fluids/gases.hpp"

namespace cellflow::fluids {

/// What a mixture needs to know of a component besides its DETAIL constants.
struct ComponentTraits {
    std::string_view name;
    const Gas& (*viscosity_of)();  ///< itself, or the gas that stands in for it; null for water
    bool is_stand_in_rough = false;
    bool is_hydrocarbon = false;
    double most = 1;  ///< a richer gas is no natural gas or exhaust: DETAIL was not fitted to it, and it may be liquid
};

inline constexpr ComponentTraits component_traits[] = {
    {"CH4", methane, false, true},
    {"N2", nitrogen},
    {"CO2", carbon_dioxide},
    {"C2H6", methane, true, true, 0.2},
    {"C3H8", methane, true, true, 0.12},
    {"iC4H10", methane, true, true, 0.03},
    {"nC4H10", methane, true, true, 0.03},
    {"iC5H12", methane, true, true, 0.02},
    {"nC5H12", methane, true, true, 0.02},
    {"nC6H14", methane, true, true, 0.005},
    {"nC7H16", methane, true, true, 0.002},
    {"nC8H18", methane, true, true, 0.001},
    {"nC9H20", methane, true, true, 0.001},
    {"nC10H22", methane, true, true, 0.001},
    {"H2", hydrogen},
    {"O2", oxygen},
    {"CO", nitrogen},  // the same mass and the same number of electrons
    {"H2O", nullptr},
    {"H2S", methane, true, false, 0.2},
    {"He", helium},
    {"Ar", argon},
};

/// Of a known component.
inline const ComponentTraits& traits_of(std::string_view name) {
    return *std::ranges::find(component_traits, name, &ComponentTraits::name);
}

inline double fraction_of(const Composition& composition, std::string_view name) {
    const auto found = std::ranges::find(composition, name, &Composition::value_type::first);
    return found == composition.end() ? 0 : found->second;
}

}  // namespace cellflow::fluids
