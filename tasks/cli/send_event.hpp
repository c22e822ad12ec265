#pragma once

#include "tasks/lib/cell/running_cell.hpp"

namespace cellflow::cli {

/// Publishes an event to a running cell, and returns once `process` has dealt with it. Throws if it is not running.
void send_event(const RunningCell& cell, const Event& event, const std::string& process);

}  // namespace cellflow::cli
