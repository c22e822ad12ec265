#include "tasks/hub/hub_process.hpp"

#include "tasks/hub/hub.hpp"
#include "tasks/lib/bus/startup_info.hpp"
#include "tasks/lib/cell/running_cell.hpp"
#include "tasks/lib/os/process.hpp"

namespace cellflow {

namespace {

StartGate gate_for(const RunningCell& cell) {
    using namespace std::chrono_literals;
    std::set<std::string> existing;
    for (const auto& [name, pid] : cell.address().processes()) existing.insert(name);
    const std::vector<std::string> tasks = cell->tasks();
    std::set<std::string> needed(tasks.begin(), tasks.end());
    const bool cell_is_starting = startup_info() && !is_restart();
    if (cell_is_starting) return {existing, needed, 0s, 20s, Clock::now()};
    // A ZeroMQ subscriber with the default settings tries to reconnect every 100 to 200 ms.
    return {existing, needed, is_restart() ? 300ms : 0ms, 2s, Clock::now()};
}

}  // namespace

void run_hub(const std::filesystem::path& cell_file) {
    catch_signals();
    const std::string name = process_name(ProcessRole::hub);
    log::name_process(name);
    const RunningCell cell(cell_file);
    StartGate gate = gate_for(cell);
    // The hub's heartbeats pass through the hub's own sockets, so they prove that those sockets work.
    BusClient bus(cell.address(), name);
    Hub hub(bus.address());
    bus.follow_health();
    for (Passing passing = Passing::protocol; passing != Passing::everything && !stop_requested();) {
        bus.next(std::chrono::milliseconds(5));
        bus.announce_when_ready();
        passing = gate.update(bus, Clock::now());
        hub.set_passing(passing);
    }
    hub.set_passing(Passing::everything);
    bus.stop_following_health();
    bus.ping();  // the hub acts on the change at its next message
    while (!stop_requested()) {
        bus.next(heartbeat_period);
        bus.announce_when_ready();
    }
    bus.leave();
}

}  // namespace cellflow
