#include <algorithm>
#include <cstdio>
#include <optional>
#include <string>
#include <vector>

#include "conversions/error.hpp"
#include "tasks/cli/subcommands.hpp"
#include "tasks/cli/summary_text.hpp"
#include "tasks/lib/cell/cell_logs.hpp"
#include "tasks/lib/cell/running_cell.hpp"
#include "tasks/lib/display/progress.hpp"
#include "tasks/lib/os/output_file.hpp"
#include "tasks/lib/os/process.hpp"
#include "tasks/lib/summary/log_summary.hpp"
#include "tasks/lib/summary/summary_tables.hpp"
#include "tasks/lib/summary/test_report.hpp"

namespace cellflow::cli {
namespace {

SummaryRequest request_in(const Arguments& arguments) {
    const bool has_times = arguments.has("--from") || arguments.has("--to");
    if ((has_times ? 1 : 0) + (arguments.has("--by") ? 1 : 0) + (arguments.has("--intervals") ? 1 : 0) > 1)
        refuse("give only one of --from and --to, --by, and --intervals");
    SummaryRequest request{
        .logs = arguments.all("LOG"), .by = arguments["--by"], .variables = arguments.all("--variable")};
    if (has_times) request.intervals = {{"interval", arguments.time("--from"), arguments.time("--to")}};
    if (arguments.has("--intervals")) request.intervals = read_intervals(arguments["--intervals"]);
    return request;
}

int summary(const Arguments& arguments) {
    const CellSource source = CellSource::read(arguments["CELL"]);
    const bool is_for_people = !arguments.has("--json") && arguments["--output"] != "-";
    std::vector<std::string> warnings;
    const auto warn = [&](const std::string& message) {
        warnings.push_back(message);
        if (!is_for_people) return print_warning(message);
        std::fputs(line_of("warning: " + message).c_str(), stderr);
    };
    LogSummary logs(source, request_in(arguments), warn);
    const Cell& cell = logs.cell();
    std::ranges::for_each(cell.warnings, warn);
    std::vector<std::string> inputs = logs.files();
    inputs.insert(inputs.end(), source.files.begin(), source.files.end());
    if (arguments.has("--intervals")) inputs.push_back(arguments["--intervals"]);
    if (arguments.has("--report") && arguments["--report"] == arguments["--output"])
        refuse("--report and --output name the same file");
    std::optional<OutputFile> table;
    std::optional<OutputFile> page;
    if (arguments.has("--output")) table.emplace(arguments["--output"], inputs);
    if (arguments.has("--report")) page.emplace(arguments["--report"], inputs);

    report::RunReport rows(cell, logs.files());
    LimitTrips trips(cell);
    const auto take_rows = [&](const std::string& meter, const Frame& frame) {
        trips.take(meter, frame);
        if (page) rows.take(meter, frame);
    };
    std::optional<Progress> progress(std::in_place);
    const TestSummary test = logs.run(take_rows, [&](double share) { progress->show(share); });
    progress.reset();

    if (table) {
        table->write(csv_heading(cell));
        for (const IntervalSummary& interval : test.intervals) table->write(csv_row(cell, interval));
        table->commit();
    }
    if (page) {
        page->write(test_report({cell, test, rows, trips, inputs, warnings}));
        page->commit();
    }
    if (arguments["--output"] != "-")
        print_now(arguments.has("--json") ? test_json(cell, test).text() + "\n"
                                          : test_text(cell, test, detail_in(arguments), arguments.has("--strict")));
    return arguments.has("--strict") && test.verdict.verdict != Verdict::pass ? 1 : 0;
}

}  // namespace

Subcommand summary_subcommand() {
    return {"summary",
            "Means, totals and g/kWh for each interval of logs, and the test's verdict",
            with_time_parameters(
                {cell_parameter(),
                 logs_parameter(),
                 {"--by", "cut wherever this mode number changes", "STREAM.VARIABLE"},
                 {"--intervals", "a table with name,start,end, and perhaps weight and filter weighings", "FILE.csv"},
                 {"--variable", "summarise this measured variable too; it may be given several times",
                  "STREAM.VARIABLE", Parameter::Count::any},
                 {"-o,--output", "write a table with one row for each interval; - is standard output", "FILE.csv"},
                 {"--report", "write a test report", "FILE.html"},
                 {"--strict", "exit with 1 unless the verdict is PASS"},
                 details_parameter(),
                 {"--json", "print JSON, in SI"}}),
            {"cellflow summary cell.toml test-42.mcap --report test-42.html",
             "cellflow summary cell.toml log.csv --from 60 --to 90",
             "cellflow summary cell.toml log.csv --by daq.mode -o points.csv"},
            summary};
}

}  // namespace cellflow::cli
