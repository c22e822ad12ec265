#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "tasks/lib/summary/interval_summary.hpp"

/// What follows from an `exhaust` and an `engine` together: 40 CFR 1065.650(b) and (g), 1065.643 and 1065.543.
namespace cellflow {

/// A gas's mass, or the fuel's, for each unit of work.
struct BrakeSpecific {
    std::string label;        ///< "exhaust.nox", "engine.fuel"
    double value = no_value;  ///< in kg/J; NaN if there was no work
    Flags flags = 0;
    Doubt doubt;
};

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

/// The lists depend on the cell alone. They are empty unless it has exactly one engine.
struct Emissions {
    std::vector<BrakeSpecific> specific;
    std::vector<CarbonBalance> carbon;
};

Emissions emissions_of(const Cell& cell, const IntervalSummary& interval);

/// The weighted composite of the intervals that have a weight. Nothing if none has, or the cell has no engine.
std::optional<Emissions> composite_of(const Cell& cell, const std::vector<IntervalSummary>& intervals);

}  // namespace cellflow
