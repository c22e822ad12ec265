#include "tasks/lib/summary/summary_tables.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <optional>
#include <string_view>
#include <utility>

#include "tasks/lib/results/csv.hpp"

namespace cellflow {
namespace {

using Kind = IntervalOutput::Kind;

bool has_uncertainty(const IntervalSummary& interval, const ValueSummary& value) {
    return value.name == "mass_flow" && interval.find(value.meter, "mass_flow_uncertainty") != nullptr;
}

/// A rate's total is in SI. A total that is an output of its own is in that output's unit.
std::pair<double, std::string> table_total(const ValueSummary& value) {
    if (value.channel.kind == Kind::rate) return {value.total, std::string(si_unit(value.channel.total_quantity))};
    return {value.channel.output.unit.from_si(value.total), value.channel.output.unit_text};
}

/// A bad value has no bound on its doubt.
Json with_doubt(Json json, Flags flags, const Doubt& doubt) {
    set_doubt(json, doubt);
    return is_bad(flags) ? json.set("doubt", no_value) : json;
}

double doubt_in_per_cent(Flags flags, const Doubt& doubt) {
    return is_bad(flags) || std::isinf(share_of(doubt)) ? no_value : 100 * share_of(doubt);
}

Json value_json(const ValueSummary& value) {
    Json json = Json::object();
    json.set("unit", si_unit(value.channel.output.unit.quantity))
        .set("mean", value.mean)
        .set("std", value.deviation)
        .set("min", value.least)
        .set("max", value.greatest)
        .set("total", value.total)
        .set("status", status_text(value.flags))
        .set("coverage", value.coverage)
        .set("covered_seconds", value.covered_seconds);
    if (value.channel.kind != Kind::level) json.set("total_unit", si_unit(value.channel.total_quantity));
    if (!std::isnan(value.uncertainty)) json.set("uncertainty", value.uncertainty);
    return with_doubt(json, value.flags, value.doubt);
}

void add_emissions(const Emissions& emissions, Json& json) {
    for (const SpecificBasis& basis : specific_bases) {
        Json results = Json::object();
        for (const SpecificMass& each : emissions.*basis.results) {
            results.set(each.label, with_doubt(Json::object()
                                                   .set("unit", basis.si_unit)
                                                   .set("value", each.value)
                                                   .set(std::string(basis.unit_key), each.value * basis.in_unit)
                                                   .set("status", status_text(each.flags)),
                                               each.flags, each.doubt));
        }
        if (!(emissions.*basis.results).empty()) json.set(std::string(basis.key), results);
    }
    Json carbon = Json::object();
    for (const CarbonBalance& each : emissions.carbon) {
        carbon.set(each.meter, with_doubt(Json::object()
                                              .set("error", each.error)
                                              .set("rate", each.rate)
                                              .set("relative", each.relative)
                                              .set("verdict", each.verdict())
                                              .set("status", status_text(each.flags)),
                                          each.flags, each.doubt));
    }
    if (!emissions.carbon.empty()) json.set("carbon_balance", carbon);
}

/// Release 0.2 had these results, and a carbon balance only in a cell with an engine.
bool is_of_release_0_2(const SpecificMass& result) {
    return std::ranges::count(std::array{"co2", "co", "nox", "thc", "fuel"}, result.name) > 0;
}

void add_specific_cells(const SpecificMass& result, const SpecificBasis& basis, std::vector<SummaryCell>& cells) {
    cells.push_back({fmt::format("{}.{} [{}]", result.label, basis.key, basis.unit), result.value * basis.in_unit});
    cells.push_back({fmt::format("{}.{}.status", result.label, basis.key), status_text(result.flags)});
}

void add_carbon_cells(const Emissions& emissions, std::vector<SummaryCell>& cells) {
    for (const CarbonBalance& each : emissions.carbon) {
        cells.push_back({each.meter + ".carbon_balance [%]", 100 * each.relative});
        cells.push_back({each.meter + ".carbon_balance.verdict", std::string(each.verdict())});
        cells.push_back({each.meter + ".carbon_balance.status", status_text(each.flags)});
    }
}

/// These columns follow those of release 0.2, so that those keep their places.
void add_newer_cells(const Cell& cell, const IntervalSummary& interval, const Emissions& emissions,
                     std::vector<SummaryCell>& cells) {
    const auto add_doubt = [&](const std::string& label, const auto& each) {
        cells.push_back({label + ".doubt [%]", doubt_in_per_cent(each.flags, each.doubt)});
    };
    for (const ValueSummary& value : interval.values) {
        if (is_published(cell, value)) add_doubt(value.label, value);
    }
    if (only_engine(cell) == nullptr) add_carbon_cells(emissions, cells);
    for (const CarbonBalance& each : emissions.carbon) add_doubt(each.meter + ".carbon_balance", each);
    for (const SpecificBasis& basis : specific_bases) {
        for (const SpecificMass& each : emissions.*basis.results) {
            if (basis.results != &Emissions::per_work || !is_of_release_0_2(each))
                add_specific_cells(each, basis, cells);
            add_doubt(fmt::format("{}.{}", each.label, basis.key), each);
        }
    }
}

}  // namespace

Json summary_json(const Cell& cell, const std::vector<IntervalSummary>& intervals,
                  const std::optional<Emissions>& composite) {
    Json list = Json::list();
    for (const IntervalSummary& interval : intervals) {
        Json values = Json::object();
        for (const ValueSummary& value : interval.values) values.set(value.label, value_json(value));
        Json json = Json::object();
        json.set("name", interval.name)
            .set("start", interval.times_ns ? to_seconds(interval.times_ns->first) : no_value)
            .set("end", interval.times_ns ? to_seconds(interval.times_ns->second) : no_value)
            .set("values", values);
        if (interval.weight) json.set("weight", *interval.weight);
        add_emissions(emissions_of(cell, interval), json);
        list.add(json);
    }
    Json all = Json::object().set("intervals", list);
    if (composite) {
        Json json = Json::object();
        add_emissions(*composite, json);
        all.set("composite", json);
    }
    return all;
}

std::vector<SummaryCell> summary_cells(const Cell& cell, const IntervalSummary& interval, TableColumns columns) {
    std::vector<SummaryCell> cells = {{"duration [s]", interval.seconds()},
                                      {"weight", interval.weight.value_or(no_value)}};
    for (const ValueSummary& value : interval.values) {
        if (!is_published(cell, value)) continue;
        const Unit& unit = value.channel.output.unit;
        const auto add = [&](std::string_view figure, double number) {
            cells.push_back({fmt::format("{}.{} [{}]", value.label, figure, value.channel.output.unit_text), number});
        };
        if (has_mean(value)) {
            add("mean", unit.from_si(value.mean));
            add("std", value.deviation / unit.scale);
            add("min", unit.from_si(value.least));
            add("max", unit.from_si(value.greatest));
        }
        if (has_uncertainty(interval, value)) add("uncertainty", value.uncertainty / unit.scale);
        if (const auto [total, total_unit] = table_total(value); value.channel.kind != Kind::level)
            cells.push_back({fmt::format("{}.total [{}]", value.label, total_unit), total});
        cells.push_back({value.label + ".coverage [%]", 100 * value.coverage});
        cells.push_back({value.label + ".status", status_text(value.flags)});
    }
    const Emissions emissions = emissions_of(cell, interval);
    for (const SpecificMass& each : emissions.per_work) {
        if (is_of_release_0_2(each)) add_specific_cells(each, specific_bases[0], cells);
    }
    if (only_engine(cell) != nullptr) add_carbon_cells(emissions, cells);
    if (columns == TableColumns::all) add_newer_cells(cell, interval, emissions, cells);
    return cells;
}

std::string csv_heading(const Cell& cell, TableColumns columns) {
    std::string text = "name,start,end";
    for (const SummaryCell& each : summary_cells(cell, summarise_interval(cell, {}, {}), columns))
        text += "," + csv_cell(each.heading);
    return text + "\n";
}

std::string csv_row(const Cell& cell, const IntervalSummary& interval, TableColumns columns) {
    std::string text = csv_cell(interval.name) + ",";
    text += interval.times_ns ? time_text(interval.times_ns->first, interval.dates) + "," +
                                    time_text(interval.times_ns->second, interval.dates)
                              : ",";
    for (const SummaryCell& each : summary_cells(cell, interval, columns)) {
        const double* number = std::get_if<double>(&each.content);
        text += ",";
        text += number == nullptr     ? csv_cell(std::get<std::string>(each.content))
                : std::isnan(*number) ? ""
                                      : fmt::format("{}", *number);
    }
    return text + "\n";
}

}  // namespace cellflow
