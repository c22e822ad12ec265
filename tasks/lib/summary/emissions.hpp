#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "tasks/lib/summary/test_rates.hpp"

/// The results of an emission test: 40 CFR 1065.650(b) and (g), 1065.643 and 1065.543.
namespace cellflow {

/// A mass for each unit of work, of distance or of fuel.
struct SpecificMass {
    std::string label;  ///< this and the next are as in MassRate
    std::string name;
    double value = no_value;  ///< in SI; NaN if there was no work, distance or fuel
    Flags flags = 0;
    Doubt doubt;
    bool is_measured = true;
};

inline constexpr double largest_carbon_error = 0.020;

struct CarbonBalance {
    std::string meter;
    double error = no_value;     ///< the carbon that left, less the carbon that came in, in kg
    double rate = no_value;      ///< in kg/s
    double relative = no_value;  ///< to the carbon that came in
    std::optional<bool> passes;  ///< not set if it cannot be judged
    Flags flags = 0;
    Doubt doubt;

    std::string_view verdict() const { return !passes ? "UNKNOWN" : *passes ? "PASS" : "FAIL"; }
};

/// The lists depend on the cell alone.
struct Emissions {
    std::vector<SpecificMass> per_work;
    std::vector<SpecificMass> per_distance;
    std::vector<SpecificMass> per_fuel;
    std::vector<CarbonBalance> carbon;
};

/// One of the things by which the masses are divided.
struct SpecificBasis {
    std::vector<SpecificMass> Emissions::*results;
    std::string_view key;  ///< in JSON, and in the headings of a table
    std::string_view si_unit;
    std::string_view unit;      ///< that people read
    std::string_view unit_key;  ///< in JSON
    double in_unit = 1;         ///< one SI unit in that unit
    std::string_view if_none;   ///< the status for people, if the divisor is zero
};

inline constexpr SpecificBasis specific_bases[] = {
    {&Emissions::per_work, "brake_specific", "kg/J", "g/kWh", "g_per_kWh", 3.6e9, "no work"},
    {&Emissions::per_distance, "per_distance", "kg/m", "g/km", "g_per_km", 1e6, "no distance"},
    {&Emissions::per_fuel, "per_fuel", "kg/kg", "g/kg", "g_per_kg", 1e3, "no fuel"}};

/// The doubt up to which a result of this meter is `good`. With no meter, it is the smallest of any in the cell.
double tolerance_of(const Cell& cell, const std::string& meter);

Emissions emissions_of(const Cell& cell, const IntervalSummary& interval);

/// The weighted composite of the intervals that have a weight. Nothing if none has, or the cell has no result.
std::optional<Emissions> composite_of(const Cell& cell, const std::vector<IntervalSummary>& intervals);

}  // namespace cellflow
