#include "tasks/lib/summary/checks/check.hpp"

namespace cellflow {

/// Weights that are rounded to three decimals may miss their sum by 0.001.
std::vector<Check> check_weights(const TestRecord& test) {
    const std::optional<NamedCycle>& cycle = test_of(test.cell).cycle;
    if (!cycle && !test.intervals[0].weight) return {};
    Check check{cycle ? cycle->name : "sum", "", 0, 0.999, 1.001};
    for (const IntervalSummary& interval : test.intervals) check.value += interval.weight.value_or(0);
    check.judge();
    if (!test.weights_fault.empty()) {
        check.verdict = Verdict::fail;
        check.message = test.weights_fault;
    }
    return {check};
}

}  // namespace cellflow
