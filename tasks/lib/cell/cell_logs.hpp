#pragma once

#include <memory>

#include "plugins/registry/cell/cell.hpp"
#include "tasks/lib/formats/log_set.hpp"
#include "tasks/lib/results/result_table.hpp"

/// Logs and result tables as one cell needs them.
namespace cellflow {

/// What the logs must supply.
enum class Supply {
    every_stream,  ///< every measured stream of the cell
    some_streams,  ///< any of the measured streams; the others may arrive live
    live,          ///< as `some_streams`, but with every column, also those that no meter uses
};

/// Opens logs as a cell's measured streams. Throws InputError, naming every input whose column is absent or in a unit
/// that does not fit.
std::unique_ptr<LogSet> open_logs(const Cell& cell, const std::vector<std::string>& arguments, Supply supply);

/// A stream's part of a result table. `cell_file` need not be one that can be built, so that a recording's table
/// needs no plugin.
TableStream table_stream(const std::string& name, std::vector<Column> columns, const Node& cell_file);

/// Prints a log's warning to standard error.
void print_warning(const std::string& message);

}  // namespace cellflow
