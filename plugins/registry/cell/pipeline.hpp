#pragma once

#include "plugins/registry/cell/cell.hpp"

/// How a cell's meters feed each other.
namespace cellflow {

/// The streams that a `[meter.NAME]` table names under `inputs`.
std::vector<std::string> streams_read_by(const Node& meter);

/// The indices of `meters`, each after all that feed it. Those in a loop are reported and left out.
std::vector<std::size_t> feeding_order(const std::vector<Setting>& meters);

/// The output that `source` names, or null if it is measured or its meter is not built.
const Output* published_output(const Cell& cell, const Source& source);

/// Checks each input that another meter feeds, and sets the clock, the depth and their share of the definition.
void connect(CellMeter& meter, const Cell& cell, Diagnostics& diagnostics);

}  // namespace cellflow
