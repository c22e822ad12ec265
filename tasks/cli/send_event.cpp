#include "tasks/cli/send_event.hpp"

#include "conversions/error.hpp"
#include "tasks/lib/bus/health_query.hpp"

namespace cellflow::cli {

void send_event(const RunningCell& cell, const Event& event, const std::string& process) {
    BusClient bus(cell.address());
    bus.follow_health();
    bus.join();
    const auto answers = [&] { return ping_processes(bus, {process}, heartbeat_timeout, &Health::is_running).empty(); };
    if (!answers()) fail("'{}' of cell '{}' is not running, so nothing was done", process, cell->name);
    const int pid = bus.peers().reports().at(process).health.pid;
    bus.publish(event);
    if (!answers() || bus.peers().reports().at(process).health.pid != pid)
        fail("'{}' did not confirm it: try again", process);
}

}  // namespace cellflow::cli
