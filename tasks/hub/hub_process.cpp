#include "tasks/hub/hub_process.hpp"

#include "tasks/hub/hub.hpp"
#include "tasks/lib/cell/running_cell.hpp"
#include "tasks/lib/os/process.hpp"

namespace cellflow {

void run_hub(const std::filesystem::path& cell_file) {
    catch_signals();
    log::name_process("hub");
    // It reports through its own sockets like any other member, so its heartbeat proves that they work.
    Member member(LiveCell(cell_file).place(), "hub");
    const Hub hub(member.place());
    while (!stop_requested() && !member.in_step()) member.next();
    if (member.in_step()) announce_ready(member);
    while (!stop_requested()) member.next(heartbeat_period);
    member.leave();
}

}  // namespace cellflow
