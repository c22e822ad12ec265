#pragma once

#include <string>
#include <vector>

#include "tasks/lib/display/report/run_report.hpp"
#include "tasks/lib/summary/log_summary.hpp"

namespace cellflow {

/// The page that an engineer files for a test. `rows` and `trips` must have been given all of the meters' rows.
std::string test_report(const Cell& cell, const std::vector<std::string>& logs, const TestSummary& test,
                        const report::RunReport& rows, const LimitTrips& trips);

}  // namespace cellflow
