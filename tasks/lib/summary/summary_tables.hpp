#pragma once

#include <string>
#include <variant>
#include <vector>

#include "tasks/lib/display/json.hpp"
#include "tasks/lib/summary/emissions.hpp"

/// Summaries for programs: as JSON and as CSV.
namespace cellflow {

/// A table that release 0.2 began has only the columns of that release, which come first.
enum class TableColumns { all, of_release_0_2 };

/// All figures are in SI. A live point is only a part of its test, so it has no `composite`.
Json summary_json(const Cell& cell, const std::vector<IntervalSummary>& intervals,
                  const std::optional<Emissions>& composite = {});

/// A column of the table that has one row for each interval. Each value is in its output's own unit.
struct SummaryCell {
    std::string heading;
    std::variant<double, std::string> content;
};

/// The headings depend on the cell alone. The name and the times are not among these.
std::vector<SummaryCell> summary_cells(const Cell& cell, const IntervalSummary& interval,
                                       TableColumns columns = TableColumns::all);
std::string csv_heading(const Cell& cell, TableColumns columns = TableColumns::all);
std::string csv_row(const Cell& cell, const IntervalSummary& interval, TableColumns columns = TableColumns::all);

}  // namespace cellflow
