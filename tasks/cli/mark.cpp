#include <cstdio>
#include <optional>

#include "conversions/error.hpp"
#include "conversions/text.hpp"
#include "tasks/cli/subcommands.hpp"
#include "tasks/cli/summary_output.hpp"
#include "tasks/lib/cell/cell_logs.hpp"
#include "tasks/lib/os/process.hpp"
#include "tasks/lib/summary/live_points.hpp"

namespace cellflow::cli {
namespace {

int mark(const Arguments& arguments) {
    const bool starts = arguments["ACTION"] == "start";
    if (!starts && arguments["ACTION"] != "stop")
        refuse("expected start or stop, and not '{}'", printable(arguments["ACTION"]));
    if (!starts && arguments.has("--weight")) refuse("give --weight with `start`");
    if (starts && arguments.has("--output")) refuse("give --output with `stop`");
    catch_signals();
    LivePoints points(arguments["CELL"], print_warning, stop_requested);
    if (starts) {
        points.start(arguments["NAME"],
                     arguments.has("--weight") ? std::optional(arguments.number("--weight")) : std::nullopt);
        std::fprintf(stderr, "the interval '%s' has started\n", arguments["NAME"].c_str());
        return 0;
    }
    const PointOutput output(arguments, points.cell());
    const IntervalSummary interval = points.stop(arguments["NAME"]);
    return output.give(points.cell(), interval);
}

}  // namespace

Subcommand mark_subcommand() {
    return {"mark",
            "Start or stop an interval in a running cell and its recording; `stop` prints its summary",
            PointOutput::parameters(
                {cell_parameter(), positional("ACTION", "start or stop"), positional("NAME", "the interval's name")}),
            {"cellflow mark cell.toml start warm-up", "cellflow mark cell.toml stop warm-up"},
            mark};
}

}  // namespace cellflow::cli
