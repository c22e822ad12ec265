#pragma once

#include <string>
#include <variant>
#include <vector>

#include "tasks/lib/display/json.hpp"
#include "tasks/lib/summary/emissions.hpp"

/// Summaries as JSON, as CSV, and as tables for people.
namespace cellflow {

/// A table that release 0.2 began has no columns for the doubts.
enum class TableColumns { all, without_doubts };

using TextRows = std::vector<std::vector<std::string>>;

/// All figures are in SI.
Json summary_json(const Cell& cell, const std::vector<IntervalSummary>& intervals);

/// A column of the table that has one row for each interval. Each value is in its output's own unit.
struct SummaryCell {
    std::string heading;
    std::variant<double, std::string> content;
};

/// The headings depend on the cell alone. The name and the times are not among these.
std::vector<SummaryCell> summary_cells(const Cell& cell, const IntervalSummary& interval);
std::string csv_heading(const Cell& cell, TableColumns columns = TableColumns::all);
std::string csv_row(const Cell& cell, const IntervalSummary& interval, TableColumns columns = TableColumns::all);

/// "idle: 10 s to 40 s"
std::string interval_title(const IntervalSummary& interval);
/// A row for each published output.
TextRows value_rows(const Cell& cell, const IntervalSummary& interval);
/// A row for each interval, with g/kWh and the carbon balance, and one for the composite. Empty if the cell has none.
TextRows emission_rows(const Cell& cell, const std::vector<IntervalSummary>& intervals);

}  // namespace cellflow
