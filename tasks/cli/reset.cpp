#include <fmt/format.h>

#include <algorithm>
#include <cstdio>

#include "conversions/error.hpp"
#include "conversions/text.hpp"
#include "tasks/cli/subcommands.hpp"
#include "tasks/lib/bus/health_query.hpp"
#include "tasks/lib/cell/running_cell.hpp"
#include "tasks/lib/engine/input_timing.hpp"

namespace cellflow::cli {
namespace {

std::vector<const CellMeter*> meters_to_reset(const Cell& cell, const Arguments& arguments) {
    if (arguments.has("METER") == arguments.has("--all")) refuse("name one meter, or give --all for every meter");
    std::vector<const CellMeter*> meters;
    for (const CellMeter& meter : cell.meters) {
        if (meter.model->publishes_totals() && (arguments.has("--all") || &meter == &cell.meter(arguments["METER"])))
            meters.push_back(&meter);
    }
    if (meters.empty() && arguments.has("--all"))
        refuse("no meter of cell '{}' has a total among its `outputs`", cell.name);
    if (meters.empty()) refuse("meter '{}' has no total among its `outputs`", cell.meter(arguments["METER"]).name);
    return meters;
}

int reset(const Arguments& arguments) {
    const RunningCell cell(arguments["CELL"]);
    std::set<std::string> tasks;
    std::vector<std::string> names;
    for (const CellMeter* meter : meters_to_reset(*cell, arguments)) {
        tasks.insert(meter->task);
        names.push_back(meter->name);
    }
    BusClient bus(cell.address());
    bus.follow_health();
    bus.join();
    const auto absent = ping_processes(bus, tasks, heartbeat_timeout, &Health::is_running);
    if (!absent.empty()) fail("'{}' of cell '{}' is not running, so nothing was done", joined(absent), cell->name);

    // One event serves all meters, so that their totals begin at the same point in the order of frames.
    bus.publish({Event::Kind::reset, arguments["METER"], bus.id(), {to_seconds(wall_clock_ns())}});
    // The reset takes its place behind any rows that wait for a lagging input.
    const Clock::duration timeout = std::chrono::seconds(6) + std::chrono::nanoseconds(longest_lag_ns(*cell));
    const auto unconfirmed = ping_processes(bus, tasks, timeout, [&](const Health& health) {
        return std::ranges::count(health.saved_resets, bus.id()) > 0;
    });
    if (!unconfirmed.empty()) {
        fail(
            "{} has not confirmed that the reset is applied and saved, so the old totals may come back after a "
            "restart. The cell's log says why; mend that, and reset again",
            joined(unconfirmed));
    }
    std::fprintf(stderr, "the totals of %s are zero\n", joined(names).c_str());
    return 0;
}

}  // namespace

Subcommand reset_subcommand() {
    return {"reset",
            "Return a running meter's totals to zero and to the status good",
            {cell_parameter(),
             positional("METER", "the meter's name", Parameter::Count::optional),
             {"--all", "reset every meter, at the same moment"}},
            {"cellflow reset cell.toml intake", "cellflow reset cell.toml --all"},
            reset};
}

}  // namespace cellflow::cli
