#include "tasks/cli/send_event.hpp"

#include "conversions/error.hpp"
#include "tasks/lib/bus/health_query.hpp"

namespace cellflow::cli {

void give_order(const LiveCell& cell, const Event& event, const std::string& process) {
    Member member(cell.place());
    member.follow_health();
    member.join();
    const auto answers = [&] {
        const auto is_running = [](const Health& health) { return health.state == "running"; };
        return roll_call(member, {process}, patience_with_silence, is_running).empty();
    };
    if (!answers()) fail("'{}' of cell '{}' is not running, so nothing was done", process, cell->name);
    const int pid = member.reports().at(process).health.pid;
    member.publish(event);
    if (!answers() || member.reports().at(process).health.pid != pid)
        fail("'{}' did not confirm it: try again", process);
}

}  // namespace cellflow::cli
