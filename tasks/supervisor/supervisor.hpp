#pragma once

#include "tasks/supervisor/process_table.hpp"

namespace cellflow {

/// Starts a cell's processes, and keeps them running until a signal asks for a stop. Returns the exit status.
int supervise(const RunOptions& options);

}  // namespace cellflow
