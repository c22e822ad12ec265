#include "conversions/text.hpp"
#include "tasks/cli/health_rows.hpp"
#include "tasks/cli/subcommands.hpp"
#include "tasks/lib/bus/health_query.hpp"
#include "tasks/lib/cell/running_cell.hpp"
#include "tasks/lib/display/alarm_text.hpp"
#include "tasks/lib/os/process.hpp"

namespace cellflow::cli {
namespace {

int status(const Arguments& arguments) {
    const RunningCell cell(arguments["CELL"]);
    BusClient bus(cell.address());
    bus.follow_health();
    bus.join();
    const std::set<std::string> expected = expected_processes(cell.address(), *cell);
    // The supervisor is asked again after the others, so that its list has all that they have just reported.
    if (ping_processes(bus, expected, 2 * heartbeat_period).empty() && cell.address().is_supervised())
        ping_processes(bus, {process_name(ProcessRole::supervisor)}, heartbeat_period);
    std::vector<Health> table = health_table(bus.peers(), *cell, Clock::now());
    const std::map<std::string, int> processes = cell.address().processes();
    for (Health& health : table) {
        const auto local = processes.find(health.name);
        if (health.state == ProcessState::absent && local != processes.end())
            health = {health.name, local->second, ProcessState::silent};
    }
    CellAlarms alarms = cell_alarms(bus.peers(), table, Clock::now(), wall_clock_ns());
    const std::string supervisor = process_name(ProcessRole::supervisor);
    if (processes.contains(supervisor) && bus.peers().find(supervisor) == nullptr)
        alarms.current.emplace_back(process_down_alarm(supervisor)).raised_ns = wall_clock_ns();
    if (arguments.has("--json")) {
        Json tasks = Json::list();
        for (const Health& health : table) tasks.add(to_json(health));
        Json all = Json::object().set("cell", cell->name).set("tasks", tasks).set("links", to_json(links_of(table)));
        add_alarms(alarms, *cell, all);
        print_now(all.text() + "\n");
    } else {
        print_now(in_columns(health_rows(table)));
        if (const Rows links = link_rows(table); links.size() > 1) print_now("\n" + in_columns(links));
        for (const Alarm& alarm : alarms.current) print_now(alarm_line(alarm, *cell) + "\n");
        Rows history;
        for (const Alarm& alarm : alarms.history)
            history.push_back({date_text(alarm.raised_ns, *cell), "to", date_text(alarm.ended_ns, *cell), alarm.cause});
        if (arguments.has("--history")) print_now("\n" + in_columns(history));
    }
    return alarms.is_alarmed() ? 1 : 0;
}

}  // namespace

Subcommand status_subcommand() {
    return {"status",
            "A running cell's processes and alarms; exits 1 while an alarm is active or latched",
            {cell_parameter(), {"--json", "print JSON"}, {"--history", "also list the alarms that are over"}},
            {"cellflow status cell.toml"},
            status};
}

}  // namespace cellflow::cli
