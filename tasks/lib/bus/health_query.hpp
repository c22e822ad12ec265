#pragma once

#include "plugins/registry/cell/cell.hpp"
#include "tasks/lib/bus/bus_client.hpp"

/// Questions about the health of a running cell's processes.
namespace cellflow {

/// The processes that should answer a ping: the hub, the cell's tasks, and the cell's other processes on this machine.
std::set<std::string> expected_processes(const CellAddress& address, const Cell& cell);

/// Pings until each of `processes` has answered with a report for which `accepts` is true, or until the timeout.
/// Returns the processes that have not. The client must follow health. Frames that arrive meanwhile are dropped.
std::vector<std::string> ping_processes(BusClient& bus, const std::set<std::string>& processes, Clock::duration timeout,
                                        const std::function<bool(const Health&)>& accepts = {});

/// The health of every process that is expected or has been heard, with the hub first. A process whose heartbeats have
/// stopped is `silent`, and a process that was never heard is `absent`.
std::vector<Health> health_table(const Peers& peers, const Cell& cell, Instant now);

/// The URL of the cell's web page; empty if no server is running.
std::string page_address(const Peers& peers, Instant now);

/// The sources and sinks of these processes. Those of a process that is not running are down.
std::vector<LinkHealth> links_of(const std::vector<Health>& table);

/// False if the cell was started with `--no-links`.
bool runs_links(const Peers& peers);

}  // namespace cellflow
