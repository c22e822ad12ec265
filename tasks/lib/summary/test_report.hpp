#pragma once

#include <string>
#include <vector>

#include "tasks/lib/display/report/run_report.hpp"
#include "tasks/lib/summary/log_summary.hpp"

namespace cellflow {

struct TestReportParts {
    const Cell& cell;
    const TestSummary& test;
    const report::RunReport& rows;  ///< this and `trips` must have been given all of the meters' rows
    const LimitTrips& trips;
    const std::vector<std::string>& files;  ///< all that the results were computed from
    const std::vector<std::string>& warnings;
};

/// The document that an engineer files for a test. Its first page says whether the test can be used.
std::string test_report(const TestReportParts& parts);

}  // namespace cellflow
