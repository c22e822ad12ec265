#include "conversions/text.hpp"
#include "tasks/cli/health_rows.hpp"
#include "tasks/cli/subcommands.hpp"
#include "tasks/lib/bus/health_query.hpp"
#include "tasks/lib/cell/running_cell.hpp"
#include "tasks/lib/display/json.hpp"
#include "tasks/lib/os/process.hpp"

namespace cellflow::cli {
namespace {

int status(const Arguments& arguments) {
    const RunningCell cell(arguments["CELL"]);
    BusClient bus(cell.address());
    bus.follow_health();
    bus.join();
    ping_processes(bus, expected_processes(cell.address(), *cell), 2 * heartbeat_period);
    std::vector<Health> table = health_table(bus.peers(), *cell, Clock::now());
    const std::map<std::string, int> processes = cell.address().processes();
    for (Health& health : table) {
        const auto local = processes.find(health.name);
        if (health.state == ProcessState::absent && local != processes.end())
            health = {health.name, local->second, ProcessState::silent};
    }
    if (arguments.has("--json")) {
        Json tasks = Json::list();
        for (const Health& health : table) tasks.add(to_json(health));
        print_now(Json::object().set("cell", cell->name).set("tasks", tasks).set("alarms", alarms(bus.peers())).text() +
                  "\n");
    } else {
        print_now(in_columns(health_rows(table)));
        for (const std::string& alarm : alarms(bus.peers()))
            print_now("ALARM: " + printable(alarm) + " (`cellflow clear` clears it)\n");
    }
    return alarms(bus.peers()).empty() ? 0 : 1;
}

}  // namespace

Subcommand status_subcommand() {
    return {"status",
            "The health of a running cell's processes; exits 1 while an alarm is latched",
            {cell_parameter(), {"--json", "print JSON"}},
            {"cellflow status cell.toml"},
            status};
}

}  // namespace cellflow::cli
