#pragma once

#include <functional>
#include <string>
#include <string_view>
#include <vector>

#include "conversions/error.hpp"
#include "tasks/lib/analysis/tables.hpp"
#include "tasks/lib/formats/log_set.hpp"
#include "tasks/lib/results/result_table.hpp"

/// Turns a DataTable into a log, and the lines of a result table into a DataTable.
namespace cellflow {

/// A table is read as the text that it would be saved as, so that it follows every rule of a text log. Each number is
/// written with the digits that give back its bits. Throws InputError if the columns differ in length.
MemoryLog as_log(const std::string& stream, const DataTable& table, const Warn& warn);

/// Appends a row. An empty text is no text.
void append_text(DataTable::Texts& texts, std::string_view text);

inline DataTable::Times::Kind kind_of_times(bool dates) {
    return dates ? DataTable::Times::Kind::utc_dates : DataTable::Times::Kind::seconds;
}

/// Returns what `fill` puts into a result table of these streams.
DataTable collect_results(const std::vector<TableStream>& streams, const std::function<void(ResultTable&)>& fill);

}  // namespace cellflow
