#pragma once

#include <optional>
#include <string>
#include <vector>

#include "tasks/lib/summary/interval_summary.hpp"

/// The masses, the work and the distance of an interval, each for one second, and their weighted sums.
namespace cellflow {

struct Rate {
    double value = 0;
    Flags flags = 0;  ///< only those that make it bad
    Doubt doubt;      ///< for each second too
    bool is_replayed = false;

    void add(const Rate& other, double weight);
};

struct MassRate {
    std::string label;  ///< "exhaust.nox", "engine.fuel", "pm"
    std::string name;   ///< as a standard names it: "nox"
    std::string meter;  ///< that gives it; empty for particulates
    Rate rate;
    bool is_measured = true;  ///< else it rests on the rule that NMHC is a fixed share of THC
};

struct CarbonRates {
    std::string meter;
    Rate exhaust;
    Rate air;
    Rate fuel;
};

/// Which of these exist depends on the cell alone.
struct TestRates {
    std::vector<MassRate> masses;
    std::optional<Rate> power;  ///< without motoring; only if the cell has exactly one engine
    std::optional<Rate> speed;
    std::optional<Rate> fuel;
    std::vector<CarbonRates> carbon;
};

/// Null unless the cell has exactly one.
const CellMeter* only_engine(const Cell& cell);

TestRates rates_of(const Cell& cell, const IntervalSummary& interval);

/// The weighted sum over the intervals that have a weight: 40 CFR 1065.650(g). Nothing if none has. A negative mass
/// counts as zero in a reported composite, but not in the check of drift.
enum class NegativeMass { is_zero, counts };
std::optional<TestRates> composite_rates(const Cell& cell, const std::vector<IntervalSummary>& intervals,
                                         NegativeMass negative);

}  // namespace cellflow
