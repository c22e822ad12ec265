#pragma once

#include <memory>

#include "plugins/registry/cell/cell.hpp"
#include "tasks/lib/engine/engine.hpp"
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

/// Prints a log's warning to standard error.
void print_warning(const std::string& message);

/// Opens logs as a cell's measured streams. Throws InputError, naming every input whose column is absent or in a unit
/// that does not fit. The logs must supply `more_variables` too, although no meter reads them.
std::unique_ptr<LogSet> open_logs(const Cell& cell, const std::vector<std::string>& arguments, Supply supply,
                                  const Warn& warn = print_warning, const std::vector<Source>& more_variables = {},
                                  const std::vector<MemoryLog>& in_memory = {});

/// A stream's part of a result table. `cell_file` need not be one that can be built, so that a recording's table
/// needs no plugin.
TableStream table_stream(const std::string& name, std::vector<Column> columns, const Node& cell_file);

/// For each stream whose times have a fault: the first such fault, in words.
using TimingProblems = std::map<std::string, std::string>;

/// Gives every frame of the logs to the engine, and then computes the rows that still wait. `before` sees each message
/// first, and returns whether the engine is to have it.
TimingProblems feed_engine(Engine& engine, LogSet& logs, const Warn& warn,
                           const std::function<bool(const Message&)>& before);

}  // namespace cellflow
