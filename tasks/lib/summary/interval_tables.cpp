#include "tasks/lib/summary/interval_tables.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <set>

#include "conversions/noticeable_error.hpp"
#include "tasks/lib/display/number_text.hpp"
#include "tasks/lib/display/total_unit.hpp"

namespace cellflow {
namespace {

using Kind = IntervalOutput::Kind;

/// The uncertainty of a flow is shown with the flow.
bool is_shown(const Cell& cell, const ValueSummary& value) {
    return is_published(cell, value) && value.name != "mass_flow_uncertainty";
}

/// The row of a rate has its total, so a total that is an output too needs no row of its own.
bool is_total_of_shown_rate(const Cell& cell, const IntervalSummary& interval, const ValueSummary& total) {
    return total.channel.kind == Kind::total && std::ranges::any_of(interval.values, [&](const ValueSummary& each) {
               return each.channel.kind == Kind::rate && each.channel.total_channel == total.channel.channel &&
                      each.meter == total.meter && (total.flags & ~each.flags) == 0 && is_shown(cell, each);
           });
}

/// In the output's own unit.
Precision precision_of(const ValueSummary& value) {
    const Unit& unit = value.channel.output.unit;
    return precision_of_mean(unit.from_si(value.mean), std::fmax(value.deviation, value.uncertainty) / unit.scale);
}

std::string mean_text(const ValueSummary& value) {
    const Output& output = value.channel.output;
    if (std::isnan(value.uncertainty))
        return value_text(output.unit.from_si(value.mean), output.unit_text, precision_of(value));
    const double uncertainty = value.uncertainty / output.unit.scale;
    return number_text(output.unit.from_si(value.mean), {.resolution = uncertainty / 10}) + " ± " +
           value_text(uncertainty, output.unit_text, {.digits = 2});
}

std::string total_text(const Cell& cell, const ValueSummary& value) {
    const Output& output = value.channel.output;
    const auto [unit, text] = value.channel.kind == Kind::rate ? total_unit(*cell.meter(value.meter).model, output.slot,
                                                                            value.channel.total_quantity)
                                                               : NamedUnit{output.unit, output.unit_text};
    // An engine's work leaves out the time in which it is motored, but its mean power does not.
    const bool is_gated = value.channel.total_channel != value.channel.channel && value.least < 0;
    return value_text(unit.from_si(value.total), text) +
           (is_gated && !std::isnan(value.total) ? " without motoring" : "");
}

std::string status_and_coverage(const Cell& cell, const IntervalSummary& interval, const ValueSummary& value) {
    if (lacks_divisor(value)) return "no value";
    const std::string status = status_with_doubt(value.flags, value.doubt, cell);
    // Rounded down, so that a gap never reads as 100 %.
    if (value.coverage < 1 && value.coverage > 0)
        return fmt::format("{}, {:.1f} % covered", status, std::floor(1000 * value.coverage) / 10);
    // Each meter starts and stops at a row of its own. In a short interval that can move a total noticeably.
    const bool is_short = value.coverage == 1 && value.covered_seconds < (1 - noticeable_error) * interval.seconds();
    return status + (is_short ? ", over " + duration_text(value.covered_seconds) : "");
}

/// The indexes of the values that are shown. Each meter's main output comes first, which is its first rate, or else its
/// first output. Then come the totals, and then the rest. The number is that of the main outputs.
std::pair<std::vector<std::size_t>, std::size_t> by_importance(const Cell& cell, const IntervalSummary& interval) {
    const std::vector<ValueSummary>& values = interval.values;
    std::vector<std::size_t> indexes;
    std::map<std::string, std::size_t> main_outputs;
    for (std::size_t k = 0; k < values.size(); ++k) {
        const ValueSummary& value = values[k];
        if (!is_shown(cell, value) || cell.meter(value.meter).limit || (!has_mean(value) && !interval.has_times))
            continue;
        indexes.push_back(k);
        std::size_t& main = main_outputs.try_emplace(value.meter, k).first->second;
        if (value.channel.kind == Kind::rate && values[main].channel.kind != Kind::rate) main = k;
    }
    std::ranges::stable_sort(indexes, {}, [&](std::size_t k) {
        return main_outputs[values[k].meter] == k ? 0 : values[k].channel.kind == Kind::total ? 1 : 2;
    });
    return {indexes, main_outputs.size()};
}

std::string cell_text(const ValueSummary& value) {
    const Unit& unit = value.channel.output.unit;
    if (is_bad(value.flags)) return lacks_divisor(value) ? "-" : "bad *";
    const std::string number = has_mean(value) ? number_text(unit.from_si(value.mean), precision_of(value))
                                               : number_text(unit.from_si(value.total));
    return number + (value.flags != 0 ? " *" : "");
}

TextRows rows_with_columns(const Cell& cell, const std::vector<IntervalSummary>& intervals,
                           const std::set<std::size_t>& columns) {
    TextRows rows = {{"interval"}, {""}, {""}};
    const auto add_heading = [&](const std::string& meter, const std::string& output, const std::string& unit) {
        rows[0].push_back(meter);
        rows[1].push_back(output);
        rows[2].push_back(unit == "1" ? "" : unit);
    };
    const bool has_times = intervals[0].has_times;
    if (has_times) add_heading("from", "", "");
    if (has_times) add_heading("for", "", "");
    for (const std::size_t k : columns) {
        const std::string& label = intervals[0].values[k].label;
        const std::size_t dot = label.find('.');
        add_heading(label.substr(0, dot), label.substr(dot + 1), intervals[0].values[k].channel.output.unit_text);
    }
    for (const IntervalSummary& interval : intervals) {
        std::vector<std::string>& row = rows.emplace_back(std::vector{interval.name});
        if (has_times) row.push_back(interval.times_ns ? moment_text(interval.times_ns->first, cell) : "-");
        if (has_times) row.push_back(duration_text(interval.seconds()));
        for (const std::size_t k : columns) row.push_back(cell_text(interval.values[k]));
    }
    return rows;
}

}  // namespace

std::string interval_title(const Cell& cell, const IntervalSummary& interval) {
    if (!interval.times_ns) return interval.name + ": no rows";
    if (!interval.has_times) return interval.name;
    const bool is_replayed = std::ranges::any_of(interval.values, &ValueSummary::replayed);
    const std::int64_t start_ns = interval.times_ns->first;
    return fmt::format("{}: {} from {}{}", interval.name, duration_text(interval.seconds()),
                       interval.dates ? date_text(start_ns, cell) : moment_text(start_ns, cell),
                       is_replayed && interval.is_marked ? ", in a replay" : "");
}

TextRows value_rows(const Cell& cell, const IntervalSummary& interval, Detail detail) {
    TextRows rows = {{"output", "mean", "std", "min", "max", "total", "status"}};
    for (const ValueSummary& value : interval.values) {
        if (!is_shown(cell, value) || is_total_of_shown_rate(cell, interval, value)) continue;
        const Unit& unit = value.channel.output.unit;
        const Precision precision = precision_of(value);
        // What is left of the rounding in a constant value is no deviation.
        const Precision of_deviation{.digits = 2, .resolution = 1e-7 * std::abs(unit.from_si(value.mean))};
        rows.push_back({value.label, mean_text(value), number_text(value.deviation / unit.scale, of_deviation),
                        number_text(unit.from_si(value.least), precision),
                        number_text(unit.from_si(value.greatest), precision), total_text(cell, value),
                        status_and_coverage(cell, interval, value)});
    }
    if (detail == Detail::full) return rows;
    for (std::vector<std::string>& row : rows) row.erase(row.begin() + 2, row.begin() + (interval.has_times ? 5 : 6));
    return rows;
}

TextTable interval_table(const Cell& cell, const std::vector<IntervalSummary>& intervals, std::size_t width) {
    const auto [candidates, required] = by_importance(cell, intervals.at(0));
    std::set<std::size_t> columns(candidates.begin(), candidates.begin() + static_cast<std::ptrdiff_t>(required));
    for (const std::size_t k : std::span(candidates).subspan(required)) {
        columns.insert(k);
        if (width_of(rows_with_columns(cell, intervals, columns)) <= width) continue;
        columns.erase(k);
        break;
    }
    return {rows_with_columns(cell, intervals, columns), 3};
}

TextRows rows_in_doubt(const Cell& cell, const std::vector<IntervalSummary>& intervals) {
    TextRows rows;
    for (const IntervalSummary& interval : intervals) {
        std::set<std::pair<std::string, Quality>> listed;
        for (const std::size_t k : by_importance(cell, interval).first) {
            const ValueSummary& value = interval.values[k];
            if (value.flags == 0 || lacks_divisor(value)) continue;
            if (listed.emplace(value.meter, quality_of(value.flags)).second)
                rows.push_back({interval.name, value.label, status_and_coverage(cell, interval, value)});
        }
    }
    return rows;
}

}  // namespace cellflow
