#pragma once

#include <string>
#include <vector>

#include "tasks/lib/display/text_table.hpp"
#include "tasks/lib/summary/interval_summary.hpp"

/// The means and totals of intervals, as tables for people.
namespace cellflow {

enum class Detail { brief, full };

/// "idle: 30 s from 10 s"
std::string interval_title(const Cell& cell, const IntervalSummary& interval);

/// A row for each quantity. A rate and its total share one row. `full` adds the deviation and the extremes.
TextRows value_rows(const Cell& cell, const IntervalSummary& interval, Detail detail);

/// A row for each interval. The columns are each meter's main output, and then as many totals and other outputs as fit
/// into `width` characters. A value that is not good has a star.
TextTable interval_table(const Cell& cell, const std::vector<IntervalSummary>& intervals, std::size_t width);

/// For each interval and each meter that is not good there: the interval's name, an output, and its status.
TextRows rows_in_doubt(const Cell& cell, const std::vector<IntervalSummary>& intervals);

}  // namespace cellflow
