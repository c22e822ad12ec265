#pragma once

#include <string>

#include "tasks/cli/subcommand.hpp"
#include "tasks/lib/summary/interval_tables.hpp"
#include "tasks/lib/summary/log_summary.hpp"

/// What `summary`, `point` and `mark stop` print for people.
namespace cellflow::cli {

/// Breaks a sentence into lines that fit the terminal, or into lines of 120 columns if there is none.
std::string line_of(const std::string& sentence);

Parameter details_parameter();
Detail detail_in(const Arguments& arguments);

/// The intervals, and then any specific results.
std::string summary_text(const Cell& cell, const std::vector<IntervalSummary>& intervals, Detail detail,
                         const std::optional<Emissions>& composite = {});

/// The same, and then the checks and the verdict. If a cell has nothing to check but its doubts, the statuses say all
/// that a verdict could say, so it gets one only if `is_strict`.
std::string test_text(const Cell& cell, const TestSummary& test, Detail detail, bool is_strict);

}  // namespace cellflow::cli
