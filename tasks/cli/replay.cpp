#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <cstdio>

#include "conversions/error.hpp"
#include "tasks/cli/subcommands.hpp"
#include "tasks/lib/cell/running_cell.hpp"
#include "tasks/lib/formats/text/timestamp.hpp"
#include "tasks/replay/live_source.hpp"
#include "tasks/replay/player.hpp"

namespace cellflow::cli {
namespace {

std::optional<TimeBound> bound_of(const Arguments& arguments, const std::string& name) {
    if (!arguments.has(name)) return std::nullopt;
    const auto stamp = read_timestamp(arguments[name]);
    const auto days = stamp && stamp->date ? stamp->date->days(DateOrder::year_first) : std::nullopt;
    if (!days) return TimeBound{std::llround(arguments.seconds(name) * 1e9)};
    UserTime date = UserTime::parse(arguments[name]);
    if (!stamp->utc_offset_ns) date.take_zone(RunningCell(arguments["CELL"])->streams);
    return TimeBound{date.resolve(0), true};
}

int publish_lines(const Arguments& arguments) {
    for (const char* option : {"--speed", "--loop", "--from", "--to"}) {
        if (arguments.has(option)) refuse("--live publishes rows as they come, and takes no {}", option);
    }
    if (arguments.all("LOG").size() > 1)
        refuse("--live takes one log, since it would wait for each: start one for every stream");
    std::fputs(fmt::format("published {} rows\n", publish_live(arguments["CELL"], arguments["LOG"])).c_str(), stderr);
    return 0;
}

int replay_logs(const Arguments& arguments) {
    if (arguments.has("--live")) return publish_lines(arguments);
    ReplayOptions options{.cell_file = arguments["CELL"],
                          .logs = arguments.all("LOG"),
                          .loop = arguments.has("--loop"),
                          .from = bound_of(arguments, "--from"),
                          .to = bound_of(arguments, "--to")};
    const bool live =
        std::ranges::any_of(options.logs, [](const std::string& log) { return log == "-" || log.ends_with("=-"); });
    if (live && options.loop) refuse("standard input cannot be replayed in a --loop");
    if (arguments["--speed"] != "max" && (arguments.has("--speed") || !live)) {
        options.speed = arguments.has("--speed") ? arguments.number("--speed") : 1;
        if (*options.speed <= 0) refuse("--speed: expected a number above zero, or max");
    }
    if (options.from && options.to && options.from->is_date == options.to->is_date &&
        options.from->time_ns > options.to->time_ns) {
        refuse("--from lies after --to");
    }
    std::fputs(fmt::format("replayed {} rows\n", replay(options)).c_str(), stderr);
    return 0;
}

}  // namespace

Subcommand replay_subcommand() {
    return {"replay",
            "Publish logs or recordings into a running cell, and return when it has consumed them",
            {cell_parameter(),
             logs_parameter(),
             {"--speed", "times real time, or max; 1 by default, and max for standard input", "N"},
             {"--loop", "begin again at the end, until Ctrl-C"},
             {"--live", "be a live source: totals are saved, every column is published, and nobody is waited for"},
             {"--from",
              "skip rows before this: the log's own time, or for a log of dates an ISO 8601 date or the time since its "
              "first row",
              "TIME"},
             {"--to", "skip rows after this", "TIME"}},
            {"cellflow replay cell.toml log.csv --speed 10", "my-daq | cellflow replay cell.toml - --live"},
            replay_logs};
}

}  // namespace cellflow::cli
