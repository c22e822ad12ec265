#include <cstdio>
#include <optional>
#include <string>

#include "conversions/error.hpp"
#include "tasks/cli/subcommands.hpp"
#include "tasks/cli/summary_output.hpp"
#include "tasks/lib/cell/cell_logs.hpp"
#include "tasks/lib/os/process.hpp"
#include "tasks/lib/summary/live_points.hpp"

namespace cellflow::cli {
namespace {

int point(const Arguments& arguments) {
    const double seconds = arguments.seconds("--for");
    const double timeout = arguments.has("--timeout") ? arguments.seconds("--timeout") : 600;
    const std::optional<double> weight =
        arguments.has("--weight") ? std::optional(arguments.number("--weight")) : std::nullopt;
    if (seconds <= 0) refuse("--for must be longer than zero");
    catch_signals();
    LivePoints points(arguments["CELL"], print_warning, stop_requested);
    const PointOutput output(arguments, points.cell());
    points.wait_until_stable(arguments.all("--stable"), timeout,
                             [](const std::string& text) { std::fprintf(stderr, "%s\n", text.c_str()); });
    const IntervalSummary interval = points.take_point(arguments["NAME"], seconds, weight);
    return output.give(points.cell(), interval);
}

}  // namespace

Subcommand point_subcommand() {
    return {"point",
            "Wait until a running cell is stable, take one interval, and print its summary",
            PointOutput::parameters(
                {cell_parameter(),
                 positional("NAME", "the point's name"),
                 {"--for", "its length in data time", "TIME", Parameter::Count::one},
                 {"--stable", "first wait for this; it may be given several times", "CRITERION", Parameter::Count::any},
                 {"--timeout", "give up waiting after this long, with exit status 1; else 10 min", "TIME"}}),
            {"cellflow point cell.toml idle --for 30s -o points.csv",
             R"(cellflow point cell.toml full --for 30s --stable "intake.mass_flow within 0.5 % for 10 s")"},
            point};
}

}  // namespace cellflow::cli
