#include <fmt/format.h>

#include <cstdio>

#include "conversions/error.hpp"
#include "conversions/text.hpp"
#include "plugins/builtin/builtin.hpp"
#include "tasks/cli/columns.hpp"
#include "tasks/cli/subcommands.hpp"
#include "tasks/lib/cell/cell_logs.hpp"
#include "tasks/lib/cell/running_cell.hpp"
#include "tasks/lib/display/progress.hpp"
#include "tasks/lib/display/report/run_report.hpp"
#include "tasks/lib/engine/engine.hpp"

namespace cellflow::cli {
namespace {

std::vector<TableStream> table_streams(const Cell& cell, const Node& cell_file) {
    std::vector<TableStream> streams;
    streams.reserve(cell.meters.size());
    for (const CellMeter& meter : cell.meters) {
        std::vector<Column> columns;
        columns.reserve(meter.model->outputs.size());
        for (const Output& output : meter.model->outputs) columns.push_back({output.name, output.unit_text});
        streams.push_back(table_stream(meter.name, columns, cell_file));
    }
    return streams;
}

std::vector<std::string> summary_row(const CellMeter& meter, const MeterCounts& counts) {
    const Model& model = *meter.model;
    std::vector<std::string> reasons;
    for (const auto& [reason, rows] : counts.rows_by_reason()) reasons.push_back(fmt::format("{} {}", reason, rows));
    return {meter.name,
            std::to_string(counts.rows),
            std::to_string(counts.rows - counts.uncertain_rows - counts.bad_rows),
            std::to_string(counts.uncertain_rows),
            std::to_string(counts.bad_rows),
            figure(model.mass_flow ? counts.replay.mass() : no_value, "kg"),
            figure(model.volume_flow ? counts.replay.volume() : no_value, "m3"),
            figure(model.mass_flow || model.volume_flow ? counts.replay.skipped_time() : no_value, "s"),
            joined(reasons)};
}

void print_summary(const Engine& engine) {
    const Cell& cell = engine.cell();
    Rows rows(cell.meters.size() + 1);
    rows[0] = {"meter", "rows", "good", "uncertain", "bad", "total mass", "total volume", "skipped", "reasons"};
    engine.for_each_runner([&](const MeterRunner& runner) {
        if (const std::uint64_t late = runner.counts().replay.late_rows(); late > 0) {
            print_warning(fmt::format("{}: {} rows lie before an earlier row's time, and are not in its totals",
                                      runner.meter().name, late));
        }
        rows[1 + (cell.find(runner.meter().name) - cell.meters.data())] = summary_row(runner.meter(), runner.counts());
    });
    std::fputs(in_columns(rows).c_str(), stderr);
}

void feed(Engine& engine, LogSet& logs) {
    constexpr int max_problems = 10;
    int problems = 0;
    Progress progress;
    for (Message message; logs.next(message); progress.show(logs.progress())) {
        const std::string& problem = engine.take(message.stream, message.frame);
        if (!problem.empty() && ++problems <= max_problems) print_warning(problem);
    }
    engine.flush();
    if (problems > max_problems) print_warning(fmt::format("and {} more like those", problems - max_problems));
}

int compute(const Arguments& arguments) {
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
    Engine engine(cell, {}, [&](const std::string& meter, const Frame& frame) {
        table.take(meter, frame);
        if (report) report->take(meter, frame);
    });
    feed(engine, *logs);
    table.finish();
    output.commit();
    if (report) {
        engine.for_each_runner(
            [&](const MeterRunner& runner) { report->set_counts(runner.meter().name, runner.counts()); });
        page->write(report->html());
        page->commit();
    }
    print_summary(engine);
    return 0;
}

}  // namespace

Subcommand compute_subcommand() {
    return {
        "compute",
        "Turn logs or recordings into a table of flows, with no processes or sockets",
        {cell_parameter(),
         logs_parameter(),
         {"-o,--output", "write the table here, in place of standard output", "FILE"},
         {"--report", "also write a page with trends, totals and statuses", "FILE.html"}},
        {"cellflow compute cell.toml log.csv -o flows.csv", "cellflow compute cell.toml slow=ambient.csv fast=dp.csv",
         "cellflow compute corrected.toml test-42.mcap --report test-42.html -o flows.csv"},
        compute};
}

}  // namespace cellflow::cli
