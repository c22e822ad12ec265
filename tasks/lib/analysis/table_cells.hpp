#pragma once

#include <functional>
#include <string>
#include <string_view>
#include <vector>

#include "tasks/lib/analysis/tables.hpp"
#include "tasks/lib/results/result_table.hpp"

/// Turns the lines of a result table into a DataTable.
namespace cellflow {

/// Appends a row. An empty text is no text.
void append_text(DataTable::Texts& texts, std::string_view text);

inline DataTable::Times::Kind kind_of_times(bool dates) {
    return dates ? DataTable::Times::Kind::utc_dates : DataTable::Times::Kind::seconds;
}

/// Returns what `fill` puts into a result table of these streams.
DataTable collect_results(const std::vector<TableStream>& streams, const std::function<void(ResultTable&)>& fill);

}  // namespace cellflow
