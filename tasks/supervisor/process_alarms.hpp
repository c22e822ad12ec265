#pragma once

#include <deque>
#include <map>
#include <vector>

#include "proto/alarm.hpp"
#include "tasks/lib/os/clock.hpp"

namespace cellflow {

/// The alarms for processes that have died.
class ProcessAlarms {
public:
    /// `what` says how the process ended. The death of a critical task latches an alarm.
    void take_death(const std::string& process, const std::string& what, bool is_critical, Instant now,
                    std::int64_t wall_ns);

    /// The process is running again, or the cell no longer needs it.
    void take_recovery(const std::string& process);

    std::vector<Alarm> alarms(Instant now) const;

private:
    struct Process {
        std::string what;
        bool is_down = false;
        std::deque<Instant> last_deaths;
        std::int64_t critical_death_ns = 0;
    };

    std::map<std::string, Process> processes_;
};

}  // namespace cellflow
