#include <fmt/format.h>

#include <cstdio>

#include "conversions/error.hpp"
#include "conversions/text.hpp"
#include "plugins/builtin/builtin.hpp"
#include "tasks/cli/columns.hpp"
#include "tasks/cli/compute_summary.hpp"
#include "tasks/cli/subcommands.hpp"
#include "tasks/lib/cell/cell_logs.hpp"
#include "tasks/lib/cell/running_cell.hpp"
#include "tasks/lib/display/progress.hpp"
#include "tasks/lib/display/report/run_report.hpp"
#include "tasks/lib/engine/engine.hpp"
#include "tasks/lib/formats/time_range.hpp"

namespace cellflow::cli {
namespace {

std::vector<TableStream> table_streams(const Cell& cell, const Node& cell_file) {
    std::vector<TableStream> streams;
    streams.reserve(cell.meters.size());
    for (const CellMeter& meter : cell.meters) {
        std::vector<Column> columns;
        columns.reserve(meter.model->outputs.size());
        for (const Output& output : meter.model->outputs)
            columns.push_back({.name = output.name, .unit = output.unit_text, .is_total = output.is_total()});
        streams.push_back(table_stream(meter.name, columns, cell_file));
    }
    return streams;
}

void feed(Engine& engine, LogSet& logs, TimeRange& range) {
    Progress progress;
    feed_engine(engine, logs, print_warning, [&](const Message& message) {
        progress.show(logs.progress());
        if (range.resolve(message.frame)) engine.count_only(range.first_ns(), range.last_ns());
        return !message.frame.event.mark;
    });
}

int compute(const Arguments& arguments) {
    TimeRange range(arguments.time("--from"), arguments.time("--to"));
    const CellSource source = CellSource::read(arguments["CELL"]);
    const auto cell = std::make_shared<const Cell>(build_cell(source, builtin_types()));
    print_warnings(*cell);
    const std::unique_ptr<LogSet> logs = open_logs(*cell, arguments.all("LOG"), Supply::every_stream);
    std::vector<std::string> inputs = logs->files();
    inputs.insert(inputs.end(), source.files.begin(), source.files.end());
    OutputFile output(arguments["--output"], inputs);
    std::optional<OutputFile> page;
    std::optional<report::RunReport> report;
    if (arguments.has("--report")) {
        if (arguments["--report"] == arguments["--output"]) refuse("--report and --output name the same file");
        page.emplace(arguments["--report"], inputs);
        report.emplace(*cell, logs->files());
    }
    ResultTable table(table_streams(*cell, source.document), output);
    LimitTrips trips(*cell);
    Engine engine(cell, {}, [&](const std::string& meter, const Frame& frame) {
        range.pass_on(frame, [&](const Frame& part) {
            table.take(meter, part);
            trips.take(meter, part);
            if (report) report->take(meter, part);
        });
    });
    feed(engine, *logs, range);
    table.finish();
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
