#pragma once

#include "tasks/lib/bus/peers.hpp"

namespace cellflow {

/// The one list of a cell's alarms, as every display shows it.
struct CellAlarms {
    std::vector<Alarm> current;  ///< active or latched
    std::vector<Alarm> history;  ///< oldest first

    /// Whether any current alarm is more than a warning.
    bool is_alarmed() const;
    std::vector<std::string> sentences() const;
};

/// The alarms that the processes other than the supervisor report. A process that has ended or fallen silent
/// reports none.
std::vector<Alarm> reported_alarms(const Peers& peers, Instant now);

/// The supervisor's list, with any alarm that it has not taken up yet. A cell without a supervisor has no history.
/// `processes` is as `health_table` gives it.
CellAlarms cell_alarms(const Peers& peers, const std::vector<Health>& processes, Instant now, std::int64_t wall_ns);

/// `what` says how the process ended, and may be empty.
Alarm process_down_alarm(const std::string& process, const std::string& what = "");

}  // namespace cellflow
