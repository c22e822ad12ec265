#pragma once

#include "tasks/lib/bus/cell_alarms.hpp"
#include "tasks/lib/display/json.hpp"

namespace cellflow {

/// ISO 8601 in UTC, to the second.
std::string alarm_time_text(std::int64_t time_ns);

/// An alarm as one line for a terminal.
std::string alarm_line(const Alarm& alarm);

/// Adds `alarms`, `alarm_details` and `alarm_history`, as `status --json` and /api/values give them.
void add_alarms(const CellAlarms& alarms, Json& object);

}  // namespace cellflow
