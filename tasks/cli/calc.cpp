#include <fmt/format.h>

#include <cmath>
#include <cstdio>

#include "conversions/error.hpp"
#include "conversions/text.hpp"
#include "plugins/builtin/builtin.hpp"
#include "plugins/registry/cell/operating_point.hpp"
#include "tasks/cli/columns.hpp"
#include "tasks/cli/subcommands.hpp"
#include "tasks/lib/display/json.hpp"
#include "tasks/lib/os/process.hpp"

namespace cellflow::cli {
namespace {

using Figure = OperatingPoint::Figure;

std::string point_as_json(const OperatingPoint& point) {
    Json values = Json::object();
    Json units = Json::object();
    for (const auto* figures : {&point.inputs, &point.results}) {
        for (const Figure& each : *figures) {
            values.set(each.name, each.value);
            units.set(each.name, si_unit(each.quantity));
        }
    }
    Json budget = Json::object();
    for (const Figure& share : point.budget) budget.set(share.name, share.value);
    return Json::object()
        .set("values", values)
        .set("units", units)
        .set("quality", name_of(quality_of(point.flags)))
        .set("reasons", point.reasons)
        .set("limits_passed", point.limits_passed)
        .set("uncertainty_budget", budget)
        .text();
}

/// A row for each figure: its value in SI, and also in the unit in which the meter publishes it.
Rows figure_rows(const std::vector<Figure>& figures, const Model& model) {
    Rows rows;
    for (const Figure& each : figures) {
        auto& row = rows.emplace_back(std::vector{each.name, figure(each.value, si_unit(each.quantity))});
        const auto index = find_named(model.outputs, each.name);
        if (!index || model.outputs[*index].unit_text == si_unit(each.quantity)) continue;
        row.push_back("= " + figure(model.outputs[*index].unit.from_si(each.value), model.outputs[*index].unit_text));
    }
    return rows;
}

std::string budget_text(const OperatingPoint& point) {
    const double flow = std::abs(point["mass_flow"]);
    const double total = point["mass_flow_uncertainty"];
    const auto of_flow = [&](double value) { return flow > 0 ? fmt::format("{:.3g} %", 100 * value / flow) : ""; };
    Rows rows;
    for (const Figure& share : point.budget) {
        const double weight = total > 0 ? 100 * (share.value / total) * (share.value / total) : 0;
        rows.push_back({share.name, figure(share.value, "kg/s"), of_flow(share.value),
                        fmt::format("{:.1f} % of the variance", weight)});
    }
    rows.push_back({"combined", figure(total, "kg/s"), of_flow(total), ""});
    std::vector<std::string> exact;
    for (const Reading& reading : point.meter.model->inputs.readings) {
        if (!reading.accuracy) exact.push_back(reading.name);
    }
    if (!exact.empty()) rows.push_back({"taken as exact", joined(exact)});
    return "\nuncertainty of mass_flow, at 95 %\n" + in_columns(rows, "  ");
}

std::string point_as_text(const OperatingPoint& point) {
    const Model& model = *point.meter.model;
    Rows about;
    for (const auto& [label, text] : model.description) about.push_back({label, text});
    if (model.find_result("standard_volume_flow") != nullptr)
        about.push_back({"standard", model.standard.description()});
    std::string text = fmt::format("{}: {}\n{}\ninputs\n{}\nresults\n{}", point.meter.name, point.meter.type->name,
                                   in_columns(about, "  "), in_columns(figure_rows(point.inputs, model), "  "),
                                   in_columns(figure_rows(point.results, model), "  "));
    if (!point.budget.empty()) text += budget_text(point);
    text += fmt::format("\nstatus: {}{}{}\n", name_of(quality_of(point.flags)), point.reasons.empty() ? "" : " ",
                        joined(point.reasons, " "));
    for (const std::string& passed : point.limits_passed) text += "  " + passed + "\n";
    return text;
}

int calc(const Arguments& arguments) {
    PointQuery query{.meter = arguments["METER"], .solve = arguments["--solve"]};
    for (const std::string& word : arguments.all("VALUES")) {
        const std::size_t equals = word.find('=');
        if (equals == word.npos) refuse("expected NAME=VALUE, as in dp=\"2.5 kPa\", but got '{}'", printable(word));
        query.given.emplace_back(trimmed(word.substr(0, equals)), word.substr(equals + 1));
    }
    const OperatingPoint point = calculate(CellSource::read(arguments["CELL"]), builtin_types(), query);
    for (const std::string& warning : point.warnings) std::fprintf(stderr, "warning: %s\n", warning.c_str());
    print_now(arguments.has("--json") ? point_as_json(point) + "\n" : point_as_text(point));
    if (has(point.flags, flag::not_converged) && (arguments.has("--solve") || point.meter.model->inverse)) {
        std::fprintf(stderr, "no solution: no single value of %s gives that result at this state\n",
                     point.results[0].name.c_str());
    }
    return 0;
}

}  // namespace

Subcommand calc_subcommand() {
    return {"calc",
            "One operating point, with every intermediate factor",
            {cell_parameter(),
             positional("METER", "the meter's name"),
             positional("VALUES", "NAME=VALUE for an input or key; with --solve, also for the output to reach",
                        Parameter::Count::any),
             {"--solve", "find this input, or a dimension such as bore", "NAME"},
             {"--json", "print JSON, in SI"}},
            {R"(cellflow calc cell.toml intake dp="4 inH2O@4C" pressure="99 kPa" temperature="25 degC")",
             R"(cellflow calc cell.toml plate --solve bore mass_flow="10 kg/s" dp="25 kPa")"},
            calc};
}

}  // namespace cellflow::cli
