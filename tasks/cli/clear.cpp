#include "conversions/error.hpp"
#include "tasks/cli/subcommands.hpp"
#include "tasks/lib/bus/health_query.hpp"
#include "tasks/lib/cell/running_cell.hpp"
#include "tasks/lib/display/alarm_text.hpp"

namespace cellflow::cli {
namespace {

int clear(const Arguments& arguments) {
    const RunningCell cell(arguments["CELL"]);
    BusClient bus(cell.address());
    bus.follow_health();
    bus.join();
    const std::set<std::string> processes = expected_processes(cell.address(), *cell);
    const std::string supervisor = process_name(ProcessRole::supervisor);
    // The first event may end a trip in its task. The second event then clears that trip in the supervisor's list.
    for (int round = 0; round < 2; ++round) {
        bus.publish({Event::Kind::alarms_cleared});
        if (std::ranges::count(ping_processes(bus, processes, 2 * heartbeat_period), supervisor) > 0)
            fail("the supervisor of cell '{}' did not confirm it: try again", cell->name);
    }
    const Instant now = Clock::now();
    for (const Alarm& alarm :
         cell_alarms(bus.peers(), health_table(bus.peers(), *cell, now), now, wall_clock_ns()).current)
        std::fputs(("still active: " + alarm_line(alarm, *cell) + "\n").c_str(), stderr);
    return 0;
}

}  // namespace

Subcommand clear_subcommand() {
    return {"clear",
            "Clear a running cell's latched alarms; an alarm whose cause lasts stays",
            {cell_parameter()},
            {"cellflow clear cell.toml"},
            clear};
}

}  // namespace cellflow::cli
