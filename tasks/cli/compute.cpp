#include <fmt/format.h>

#include <cstdio>

#include "conversions/error.hpp"
#include "conversions/text.hpp"
#include "plugins/builtin/builtin.hpp"
#include "tasks/cli/columns.hpp"
#include "tasks/cli/compute_summary.hpp"
#include "tasks/cli/subcommands.hpp"
#include "tasks/lib/analysis/log_computation.hpp"
#include "tasks/lib/cell/cell_logs.hpp"
#include "tasks/lib/cell/running_cell.hpp"
#include "tasks/lib/display/progress.hpp"
#include "tasks/lib/display/report/run_report.hpp"
#include "tasks/lib/engine/engine.hpp"
#include "tasks/lib/formats/time_range.hpp"

namespace cellflow::cli {
namespace {

int compute(const Arguments& arguments) {
    const TimeRange range(arguments.time("--from"), arguments.time("--to"));
    const CellSource source = CellSource::read(arguments["CELL"]);
    const auto cell = std::make_shared<const Cell>(build_cell(source, builtin_types()));
    print_warnings(*cell);
    LogComputation computation(cell, source, arguments.all("LOG"), {}, print_warning);
    std::vector<std::string> inputs = computation.files();
    inputs.insert(inputs.end(), source.files.begin(), source.files.end());
    OutputFile output(arguments["--output"], inputs);
    std::optional<OutputFile> page;
    std::optional<report::RunReport> report;
    if (arguments.has("--report")) {
        if (arguments["--report"] == arguments["--output"]) refuse("--report and --output name the same file");
        page.emplace(arguments["--report"], inputs);
        report.emplace(*cell, computation.files());
    }
    ResultTable table(computation.streams(), output);
    LimitTrips trips(*cell);
    const auto take_rows = [&](const std::string& meter, const Frame& frame) {
        trips.take(meter, frame);
        if (report) report->take(meter, frame);
    };
    std::optional<Progress> progress(std::in_place);
    const Engine& engine = computation.run(table, range, take_rows, [&](double share) { progress->show(share); });
    progress.reset();
    output.commit();
    if (report) {
        page->write(report->html(engine, trips));
        page->commit();
    }
    print_summary(engine);
    if (const Rows rows = trips.table(); !rows.empty()) std::fputs(("\n" + in_columns(rows)).c_str(), stderr);
    return 0;
}

}  // namespace

Subcommand compute_subcommand() {
    return {
        "compute",
        "Turn logs or recordings into a table of flows, with no processes or sockets",
        with_time_parameters({cell_parameter(),
                              logs_parameter(),
                              {"-o,--output", "write the table here, in place of standard output", "FILE"},
                              {"--report", "also write a page with trends, totals and statuses", "FILE.html"}}),
        {"cellflow compute cell.toml log.csv -o flows.csv", "cellflow compute cell.toml slow=ambient.csv fast=dp.csv",
         "cellflow compute corrected.toml test-42.mcap --report test-42.html -o flows.csv"},
        compute};
}

}  // namespace cellflow::cli
