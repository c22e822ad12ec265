#pragma once

#include <optional>
#include <string>
#include <vector>

#include "tasks/lib/display/text_table.hpp"
#include "tasks/lib/summary/emissions.hpp"

/// The specific results of a test, as tables for people.
namespace cellflow {

/// A table for each of g/kWh, g/km and g/kg that the cell has. Each has a row for each interval, and rows for the
/// composite and the standards. The first also has the carbon balance.
std::vector<TextRows> emission_tables(const Cell& cell, const std::vector<IntervalSummary>& intervals,
                                      const std::optional<Emissions>& composite = {});

/// A sentence for each result that is above its standard. If there is no composite, it names the worst interval.
std::vector<std::string> exceeded_standards(const Cell& cell, const std::vector<IntervalSummary>& intervals,
                                            const std::optional<Emissions>& composite);

/// A row for each mass, with its results and its standard. Empty if the cell has no specific result.
TextRows rows_against_standards(const Cell& cell, const Emissions& emissions);

}  // namespace cellflow
