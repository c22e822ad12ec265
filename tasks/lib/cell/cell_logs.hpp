#pragma once

#include <memory>

#include "plugins/registry/cell/cell.hpp"
#include "tasks/lib/formats/log_set.hpp"
#include "tasks/lib/results/result_table.hpp"

/// Logs and result tables as one cell needs them.
namespace cellflow {

/// Whether the logs must supply every measured stream, or others may come live; or they are a live source themselves,
/// and give the columns that no meter uses too.
enum class Supply { every_stream, some_streams, live };

/// Opens logs as a cell's measured streams. Throws InputError, naming every input whose column is absent or in a unit
/// that does not fit.
std::unique_ptr<LogSet> open_logs(const Cell& cell, const std::vector<std::string>& arguments, Supply supply);

/// A stream's part of a result table. `cell_file` need not be one that can be built, so that a recording's table
/// needs no plugin.
TableStream table_stream(const std::string& name, std::vector<Column> columns, const Node& cell_file);

/// Prints a log's warning to standard error.
void print_warning(const std::string& message);

}  // namespace cellflow
