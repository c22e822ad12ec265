#include "tasks/lib/summary/checks/check.hpp"

namespace cellflow {

/// The value is the time for which a limit of the cell was tripped.
std::vector<Check> check_limits(const TestRecord& test) {
    std::vector<Check> checks;
    for (const CellMeter& meter : test.cell.meters) {
        if (!meter.limit) continue;
        for (const IntervalSummary& interval : test.intervals) {
            const ValueSummary& active = *interval.find(meter.name, meter.model->outputs.at(0).name);
            Check& check = checks.emplace_back(
                Check{meter.name, interval.name, active.mean * active.covered_seconds, no_value, 0, {}, "", "s"});
            if (check.judge().verdict == Verdict::fail) {
                check.message = "it has tripped: " + meter.limit->bounds;
            } else if (!(active.coverage >= 1 - meter.model->totals.tolerance)) {
                check.lacks("its input is bad or lacking in a part of the interval");
            }
        }
    }
    return checks;
}

}  // namespace cellflow
