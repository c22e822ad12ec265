#pragma once

#include "tasks/lib/bus/cell_alarms.hpp"
#include "tasks/lib/display/json.hpp"
#include "tasks/lib/display/moment_text.hpp"

namespace cellflow {

/// An alarm as one line for a terminal.
std::string alarm_line(const Alarm& alarm, const Cell& cell);

/// Adds `alarms`, `alarm_details` and `alarm_history`, as `status --json` and /api/values give them.
void add_alarms(const CellAlarms& alarms, const Cell& cell, Json& object);

}  // namespace cellflow
