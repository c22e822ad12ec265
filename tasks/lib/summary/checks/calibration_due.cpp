#include <fmt/format.h>

#include <algorithm>
#include <chrono>

#include "tasks/lib/summary/checks/check.hpp"

namespace cellflow {
namespace {

std::chrono::sys_days day_of(const std::string& date) {
    const auto part = [&](std::size_t first, std::size_t count) { return std::stoi(date.substr(first, count)); };
    return std::chrono::year(part(0, 4)) / part(5, 2) / part(8, 2);
}

}  // namespace

std::string date_of_test(const Cell& cell, const std::vector<IntervalSummary>& intervals) {
    std::string date;
    for (const IntervalSummary& interval : intervals) {
        if (interval.times_ns && (interval.dates || is_date(interval.times_ns->first)))
            date = std::max(date, date_text(interval.times_ns->second, cell).substr(0, 10));
    }
    return date.empty() ? test_of(cell).date : date;
}

/// The value is the time by which a calibration was overdue. One that is not due even today was not due at any test.
std::vector<Check> check_calibration_due(const TestRecord& test) {
    const std::string date = date_of_test(test.cell, test.intervals);
    std::vector<Check> checks;
    for (const CellMeter& meter : test.cell.meters) {
        const std::string& due = meter.model->certificate.due;
        if (due.empty()) continue;
        const std::chrono::duration<double> overdue = day_of(date.empty() ? test.today : date) - day_of(due);
        Check& check = checks.emplace_back(Check{meter.name, "", overdue.count(), no_value, 0, {}, "", "d"});
        if (check.judge().verdict == Verdict::pass) continue;
        check.message = fmt::format("it was due on {}, and the test was on {}", due, date);
        if (date.empty())
            check.lacks(fmt::format("it was due on {}, and the logs have no dates; give [test] a `date`", due)).value =
                no_value;
    }
    return checks;
}

}  // namespace cellflow
