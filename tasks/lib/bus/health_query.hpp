#pragma once

#include "plugins/registry/cell/cell.hpp"
#include "tasks/lib/bus/bus_client.hpp"

namespace cellflow {

/// The processes that a visitor should hear from: the hub, the cell's tasks, and whatever else runs on this machine.
std::set<std::string> expected_processes(const MeetingPlace& place, const Cell& cell);

/// Pings until each of `processes` has answered with a report that `accepts` likes, or the time is up.
/// Returns those that have not. The member must follow health, and frames are dropped meanwhile.
std::vector<std::string> roll_call(Member& member, const std::set<std::string>& processes, Clock::duration patience,
                                   const std::function<bool(const Health&)>& accepts = {});

/// The health of every process that is expected or has been heard, the hub first. One that is not being heard has
/// the state "silent" if it is known to exist, and else "absent".
std::vector<Health> health_table(const Member& member, const Cell& cell);

/// Where the web page is served; empty if it is not.
std::string page_address(const Member& member);

/// The supervisor's latched alarms.
std::vector<std::string> alarms(const Member& member);

}  // namespace cellflow
