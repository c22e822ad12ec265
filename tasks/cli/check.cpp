#include <fmt/format.h>

#include <algorithm>

#include "conversions/text.hpp"
#include "plugins/builtin/builtin.hpp"
#include "tasks/cli/check_logs.hpp"
#include "tasks/cli/columns.hpp"
#include "tasks/cli/subcommands.hpp"
#include "tasks/lib/cell/running_cell.hpp"
#include "tasks/lib/os/process.hpp"
#include "tasks/meter/totals_store.hpp"

namespace cellflow::cli {
namespace {

std::string wiring_of(const Reading& reading) {
    const std::string_view unit = si_unit(reading.quantity);
    std::string text = reading.source ? "<- " + reading.source->name() : "= " + figure(reading.constant, unit);
    if (const std::optional<Scale>& scale = reading.scale) {
        text += fmt::format(", {} to {} is {} to {}{}{}", figure(scale->signal_start),
                            figure(scale->signal_end, si_unit(scale->signal)), figure(scale->start),
                            figure(scale->end, unit), scale->is_square ? " by a square law" : "",
                            scale->is_current_loop ? ", judged by NAMUR NE 43" : "");
    }
    if (reading.delay_ns != 0) text += ", delay " + figure(to_seconds(reading.delay_ns), "s");
    if (reading.source && reading.interpolates) text += ", interpolated";
    if (reading.drift)
        text +=
            fmt::format(", drift: times {} plus {}", figure(reading.drift->gain), figure(reading.drift->offset, unit));
    if (reading.zero != 0) text += ", zero " + figure(reading.zero, unit);
    if (reading.range)
        text += fmt::format(", from {} to {}", figure(reading.range->low), figure(reading.range->high, unit));
    if (reading.source) text += ", max_age " + figure(to_seconds(reading.max_age_ns), "s");
    return text;
}

std::string meter_report(const CellMeter& meter, const Cell& cell) {
    const Model& model = *meter.model;
    Rows rows;
    for (const auto& [label, text] : model.description) rows.push_back({label, text});
    if (model.standard != cell.standard) rows.push_back({"standard", model.standard.description()});
    if (model.inverse) rows.push_back({"solves for", model.solved.name});
    for (std::size_t r = 0; r < model.inputs.readings.size(); ++r) {
        const Reading& reading = model.inputs.readings[r];
        rows.push_back({reading.name, wiring_of(reading) + (r == model.trigger ? " (trigger)" : "")});
    }
    std::vector<std::string> outputs;
    outputs.reserve(model.outputs.size());
    for (const Output& output : model.outputs) outputs.push_back(fmt::format("{} [{}]", output.name, output.unit_text));
    rows.push_back({"publishes", joined(outputs)});
    return fmt::format("\n{}: {} in task {}{}\n{}", meter.name, meter.type->name, meter.task,
                       meter.critical ? ", critical" : "", in_columns(rows, "  "));
}

std::string source_report(const SourceLink& source) {
    Rows rows = {{"endpoint", source.endpoint.text},
                 {"reads", source.driver->is_streaming() ? "whatever the instrument sends"
                                                         : "every " + figure(seconds_of(source.period), "s")}};
    std::vector<std::string> variables;
    variables.reserve(source.variables.size());
    for (const auto& [name, unit] : source.variables)
        variables.push_back(unit.empty() ? name : fmt::format("{} [{}]", name, unit));
    rows.push_back({"publishes", joined(variables)});
    return fmt::format("\n{}: {} in process {}\n{}", source.name, source.type->name, source.process,
                       in_columns(rows, "  "));
}

std::string sink_report(const SinkLink& sink) {
    Rows rows = {{"endpoint", sink.endpoint.text}};
    for (const auto& [name, from, unit] : sink.variables)
        rows.push_back({name, "<- " + from.name() + (unit.empty() ? "" : " in " + unit)});
    if (!sink.streams.empty())
        rows.push_back({"sends", joined(sink.streams) + " every " + figure(seconds_of(sink.period), "s")});
    return fmt::format("\n{}: {} in process {}\n{}", sink.name, sink.type->name, sink.process, in_columns(rows, "  "));
}

/// Each stream and the meters that it feeds.
std::map<std::string, std::vector<std::string>> consumers_in(const Cell& cell) {
    std::map<std::string, std::vector<std::string>> consumers;
    for (const CellMeter& meter : cell.meters) {
        for (const Reading& reading : meter.model->inputs.readings) {
            if (!reading.source) continue;
            std::vector<std::string>& fed = consumers[reading.source->stream];
            if (fed.empty() || fed.back() != meter.name) fed.push_back(meter.name);
        }
    }
    return consumers;
}

std::string cell_report(const Cell& cell) {
    const CellAddress address(cell.name, cell.bus);
    Rows rows = {{"standard", cell.standard.description()},
                 {"publish to", address.bus().publish},
                 {"subscribe to", address.bus().subscribe}};
    const auto saves = [](const CellMeter& meter) { return meter.model->publishes_totals(); };
    if (std::ranges::any_of(cell.meters, saves)) rows.push_back({"totals in", state_folder(cell)});
    std::string text = fmt::format("cell {}\n{}", cell.name, in_columns(rows, "  "));
    for (const auto& source : cell.sources) text += source_report(*source);
    for (const CellMeter& meter : cell.meters) text += meter_report(meter, cell);
    for (const auto& sink : cell.sinks) text += sink_report(*sink);
    Rows pipeline;
    for (const auto& [stream, fed] : consumers_in(cell)) {
        pipeline.insert(cell.find(stream) != nullptr ? pipeline.end() : pipeline.begin(),
                        {stream, "-> " + joined(fed)});
    }
    return text + "\npipeline\n" + in_columns(pipeline, "  ");
}

std::string dot_text(std::string text) {
    text = printable(text);
    replace_all(text, "\\", "\\\\");
    replace_all(text, "\"", "\\\"");
    return text;
}

std::string cell_graph(const Cell& cell) {
    std::string text = fmt::format("digraph \"{}\" {{\n  rankdir=LR;\n  node [shape=box];\n", dot_text(cell.name));
    for (const auto& [stream, variables] : cell.measured()) text += fmt::format("  \"{}\" [shape=ellipse];\n", stream);
    for (const CellMeter& meter : cell.meters) {
        text += fmt::format("  \"{0}\" [label=\"{0}\\n{1}\"];\n", meter.name, dot_text(meter.type->name));
        std::map<std::string, std::vector<std::string>> variables;
        for (const Reading& reading : meter.model->inputs.readings) {
            if (reading.source) variables[reading.source->stream].push_back(dot_text(reading.source->variable));
        }
        for (const auto& [stream, names] : variables) {
            text += fmt::format("  \"{}\" -> \"{}\" [label=\"{}\"];\n", stream, meter.name, joined(names, "\\n"));
        }
    }
    return text + "}\n";
}

int check(const Arguments& arguments) {
    const bool has_logs = arguments.has("LOG");
    if (arguments.has("--json") && !has_logs) refuse("--json gives the findings in logs, so name a LOG");
    if (arguments.has("--dot") && has_logs) refuse("--dot draws the cell file alone, so it takes no LOG");
    const auto cell = std::make_shared<const Cell>(load_cell(arguments["CELL"]));
    print_warnings(*cell);
    warn_of_overdue_calibrations(*cell);
    if (has_logs) check_logs(cell, arguments.all("LOG"), arguments.has("--json"));
    if (!has_logs) print_now(arguments.has("--dot") ? cell_graph(*cell) : cell_report(*cell));
    return 0;
}

}  // namespace

Subcommand check_subcommand() {
    return {"check",
            "Print a cell's wiring and its coefficients in SI; or read logs, and give advice on their signals",
            {cell_parameter(),
             positional("LOG",
                        "logs or recordings, each FILE or STREAM=FILE, in which to look for delays, frozen or clipped "
                        "signals, a cutoff that removes flow, and bad rows",
                        Parameter::Count::any),
             {"--json", "print the findings as JSON, in SI"},
             {"--dot", "draw the pipeline for Graphviz instead"}},
            {"cellflow check cell.toml", "cellflow check cell.toml daq=daq.csv bench=bench.csv",
             "cellflow check cell.toml --dot | dot -Tsvg > cell.svg"},
            check};
}

}  // namespace cellflow::cli
