#include "tasks/replay/live_source.hpp"

#include "tasks/lib/bus/bus_client.hpp"
#include "tasks/lib/cell/cell_logs.hpp"
#include "tasks/lib/cell/running_cell.hpp"
#include "tasks/lib/os/process.hpp"

namespace cellflow {

std::uint64_t publish_live(const std::filesystem::path& cell_file, const std::string& log) {
    catch_signals();
    const RunningCell cell(cell_file);
    BusClient bus(cell.address());
    bus.join();
    const std::unique_ptr<LogSet> lines = open_logs(*cell, {log}, Supply::live);
    std::uint64_t rows = 0;
    for (Message message; lines->next(message);) {
        if (message.stream == event_stream) continue;
        message.frame.replayed = false;
        bus.publish(message.stream, message.frame);
        rows += message.frame.rows();
        if (Clock::now() - bus.handshake().hub_heard() < heartbeat_period) continue;
        bus.next(std::chrono::milliseconds(0));
        bus.warn_if_hub_is_silent();
    }
    bus.drain([&] { bus.next(); });
    return rows;
}

}  // namespace cellflow
