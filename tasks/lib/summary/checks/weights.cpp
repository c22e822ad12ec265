#include <fmt/format.h>

#include <algorithm>

#include "tasks/lib/summary/checks/check.hpp"

namespace cellflow {
namespace {

/// Says which two intervals overlap; empty if none do. Marked intervals may be of two replays with the same times.
std::string overlap_of(const std::vector<IntervalSummary>& intervals) {
    std::vector<const IntervalSummary*> timed;
    for (const IntervalSummary& each : intervals) {
        if (each.times_ns && !each.is_marked) timed.push_back(&each);
    }
    std::ranges::sort(timed, {}, [](const IntervalSummary* each) { return each->times_ns->first; });
    for (std::size_t i = 1; i < timed.size(); ++i) {
        if (timed[i]->times_ns->first < timed[i - 1]->times_ns->second)
            return fmt::format("the intervals '{}' and '{}' overlap", timed[i - 1]->name, timed[i]->name);
    }
    return "";
}

}  // namespace

/// Weights that are rounded to three decimals may miss their sum by 0.001.
std::vector<Check> check_weights(const TestRecord& test) {
    const std::optional<NamedCycle>& cycle = test_of(test.cell).cycle;
    if (!cycle && !test.intervals[0].weight) return {};
    Check check{cycle ? cycle->name : "sum", "", 0, 0.999, 1.001};
    for (const IntervalSummary& interval : test.intervals) check.value += interval.weight.value_or(0);
    check.judge();
    check.message =
        test.weights_fault.empty() && test.intervals[0].weight ? overlap_of(test.intervals) : test.weights_fault;
    if (!check.message.empty()) check.verdict = Verdict::fail;
    return {check};
}

}  // namespace cellflow
