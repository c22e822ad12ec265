#include <cstdio>

#include "conversions/error.hpp"
#include "tasks/cli/send_event.hpp"
#include "tasks/cli/subcommands.hpp"

namespace cellflow::cli {
namespace {

int reset(const Arguments& arguments) {
    const RunningCell cell(arguments["CELL"]);
    const CellMeter& meter = cell->meter(arguments["METER"]);
    if (!meter.model->publishes_totals()) refuse("meter '{}' has no total among its `outputs`", meter.name);
    send_event(cell, {Event::Kind::reset, meter.name}, meter.task);
    std::fprintf(stderr, "the totals of %s are zero\n", meter.name.c_str());
    return 0;
}

}  // namespace

Subcommand reset_subcommand() {
    return {"reset",
            "Return a running meter's totals to zero",
            {cell_parameter(), positional("METER", "the meter's name")},
            {"cellflow reset cell.toml intake"},
            reset};
}

}  // namespace cellflow::cli
