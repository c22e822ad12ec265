#pragma once

#include <string_view>

#include "plugins/meters/common/fuel.hpp"

namespace cellflow {

/// A gas whose mass `exhaust` gives as the output NAME_flow, and for which a summary gives specific results.
struct Emission {
    std::string_view name;
    double molar_mass = 0;  ///< in kg/mol, from 40 CFR 1065.1005(f)
    std::string_view help;
};

/// A new gas goes last, because the columns of a summary's table follow this order.
inline constexpr Emission emission_gases[] = {
    {"co2", cfr1065::co2, "in the sampled stream, less any background"},
    {"co", cfr1065::co, "likewise"},
    {"nox", cfr1065::nox, "likewise, as NO2"},
    {"thc", cfr1065::thc, "likewise, as CH1.85"},
    {"ch4", 16.0425e-3, "likewise"},
    {"nmhc", cfr1065::thc, "likewise, as CH1.85; with no `ch4`, it is 0.98 of THC, and is not a main output"},
    {"n2o", 44.0128e-3, "likewise"},
    {"nh3", 17.03052e-3, "likewise"},
};

/// NMHC is at most this share of THC's mass: 40 CFR 1065.650(c).
inline constexpr double largest_nmhc_share = 0.98;

}  // namespace cellflow
