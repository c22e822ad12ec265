#include "tasks/hub/hub_process.hpp"

#include "tasks/hub/hub.hpp"
#include "tasks/lib/cell/running_cell.hpp"
#include "tasks/lib/os/process.hpp"

namespace cellflow {

void run_hub(const std::filesystem::path& cell_file) {
    catch_signals();
    const std::string name = process_name(ProcessRole::hub);
    log::name_process(name);
    // The hub's heartbeats pass through the hub's own sockets, so they prove that those sockets work.
    BusClient bus(RunningCell(cell_file).address(), name);
    const Hub hub(bus.address());
    while (!stop_requested()) {
        bus.next(heartbeat_period);
        bus.announce_when_ready();
    }
    bus.leave();
}

}  // namespace cellflow
