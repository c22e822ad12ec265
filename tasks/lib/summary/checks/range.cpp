#include <algorithm>

#include "tasks/lib/summary/checks/check.hpp"

namespace cellflow {

/// 40 CFR 1065.550(a): an analyser must stay under 100 % of its range.
std::vector<Check> check_range(const TestRecord& test) {
    std::vector<Check> checks;
    for (const auto& [meter, inputs] : test.signals.ranged) {
        for (const TestSignals::RangedInput& input : inputs) {
            const Trace& trace = input.share_of_top;
            const std::span<const double> times = trace.seconds();
            for (const IntervalSummary& interval : test.intervals) {
                Check& check =
                    checks.emplace_back(Check{input.label, interval.name, no_value, no_value, 1, {}, "", "%"});
                const auto [start_ns, end_ns] = interval.times_ns.value_or(std::pair(0, 0));
                const auto first = std::ranges::lower_bound(times, trace.seconds_of(start_ns)) - times.begin();
                auto end = std::ranges::lower_bound(times, trace.seconds_of(end_ns)) - times.begin();
                // A row on the end belongs to the next interval, unless it is the last row of all.
                if (end + 1 == std::ssize(times) && times.back() == trace.seconds_of(end_ns)) ++end;
                if (first >= end) {
                    check.lacks("the input has no sound sample");
                    continue;
                }
                check.value = std::ranges::max(trace.values().subspan(first, end - first));
                check.verdict = check.value < 1 ? Verdict::pass : Verdict::fail;
                if (check.verdict == Verdict::fail) check.message = "repeat the interval on a higher range";
            }
        }
    }
    return checks;
}

}  // namespace cellflow
