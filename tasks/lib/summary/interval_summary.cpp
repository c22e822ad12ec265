#include "tasks/lib/summary/interval_summary.hpp"

#include <algorithm>

#include "conversions/text.hpp"
#include "plugins/meters/common/emissions.hpp"
#include "plugins/registry/cell/point_variables.hpp"

namespace cellflow {
namespace {

const IntervalResult* result_of(const std::string& meter, const std::vector<IntervalResult>& results) {
    const IntervalResult* found = nullptr;
    for (const IntervalResult& each : results) {
        if (each.meter == meter && !each.values.empty() && (found == nullptr || found->replayed)) found = &each;
    }
    return found;
}

/// Each meter starts and stops at a row of its own, so the meters of different streams differ by a sample or so.
void find_times(const Cell& cell, const std::vector<IntervalResult>& results, IntervalSummary& summary) {
    for (const CellMeter& meter : cell.meters) {
        const IntervalResult* result = result_of(meter.name, results);
        if (result == nullptr) continue;
        const auto [start_ns, end_ns] = summary.times_ns.value_or(std::pair(result->start_ns, result->end_ns));
        summary.times_ns = {std::min(start_ns, result->start_ns), std::max(end_ns, result->end_ns)};
        summary.dates |= result->dates;
    }
    for (const IntervalResult& result : results) {
        if (summary.times_ns || result.end_ns <= result.start_ns) continue;
        summary.times_ns = {result.start_ns, result.end_ns};
        summary.dates = result.dates;
    }
}

/// Another meter has had rows for a part of the interval in which this one had none.
void doubt_unseen_time(const IntervalSummary& summary, const IntervalResult& result, double tolerance,
                       ValueSummary& value) {
    const double seconds = summary.seconds() - result.seconds;
    const double largest =
        std::isnan(value.mean) ? value.doubt.magnitude / value.covered_seconds : std::max(-value.least, value.greatest);
    const std::int64_t start_ns = summary.times_ns.value().first;
    add_cause({std::string(cause::no_samples), flag::gap, seconds * largest, seconds,
               result.start_ns > start_ns ? start_ns : result.end_ns},
              value.doubt);
    value.flags = flags_of(value.doubt, tolerance);
}

void add_values(const CellMeter& meter, const IntervalResult* result, IntervalSummary& summary) {
    // A meter whose stream began late or ended early has not seen the whole interval.
    // But the stream of a late input must go on for the length of its delay.
    const std::int64_t delay_ns =
        std::ranges::max_element(meter.model->inputs.readings, {}, &Reading::delay_ns)->delay_ns;
    const double allowance = to_seconds(meter.model->totals.max_age_ns + std::max(meter.clock_delay_ns, delay_ns));
    const bool is_short = result != nullptr && result->seconds + allowance < summary.seconds();
    const Channels channels(*meter.model);
    for (const IntervalOutput& channel : channels.outputs) {
        const std::string& name = channel.output.name;
        const auto index = result != nullptr ? find_named(result->values, name) : std::nullopt;
        ValueSummary& value = summary.values.emplace_back(ValueSummary{
            index ? result->values[*index] : IntervalValue{.name = name, .flags = flag::missing}, meter.name, channel});
        value.label = meter.type == point_variable_type() ? meter.model->inputs.readings[0].source.value().name()
                                                          : meter.name + "." + name;
        if (!index) continue;
        value.seconds = is_short ? summary.seconds() : result->seconds;
        value.coverage = value.covered_seconds / value.seconds;
        value.rate = value.total / value.seconds;
        value.replayed = result->replayed;
        if (is_short && !is_bad(value.flags)) doubt_unseen_time(summary, *result, meter.model->totals.tolerance, value);
        // The shares of a row's uncertainty are systematic, so they are averaged and do not shrink with more rows.
        if (const auto uncertainty = find_named(result->values, "mass_flow_uncertainty");
            uncertainty && name == "mass_flow")
            value.uncertainty = result->values[*uncertainty].mean;
    }
}

/// NMHC is the difference of two readings, and the regulation limits its mass.
void limit_nmhc(const CellMeter& meter, IntervalSummary& summary) {
    const ValueSummary* thc = summary.find(meter.name, "thc_flow");
    const ValueSummary* nmhc = summary.find(meter.name, "nmhc_flow");
    if (meter.type->name != "exhaust" || thc == nullptr || nmhc == nullptr) return;
    const double most = largest_nmhc_share * thc->total;
    if (!(nmhc->total > most)) return;
    for (ValueSummary& value : summary.values) {
        if (value.meter != meter.name || (value.name != "nmhc_flow" && value.name != "total_nmhc")) continue;
        value.total = most;
        value.rate = most / value.seconds;
        if (value.name == "nmhc_flow") value.mean = most / value.covered_seconds;
    }
}

}  // namespace

const ValueSummary* IntervalSummary::find(std::string_view meter, std::string_view output) const {
    const auto found = std::ranges::find_if(
        values, [&](const ValueSummary& value) { return value.meter == meter && value.name == output; });
    return found == values.end() ? nullptr : &*found;
}

bool is_published(const Cell& cell, const ValueSummary& value) {
    return find_named(cell.meter(value.meter).model->outputs, value.name).has_value();
}

IntervalSummary summarise_interval(const Cell& cell, const Mark& mark, const std::vector<IntervalResult>& results) {
    IntervalSummary summary{mark.name, mark.weight};
    summary.is_marked = !mark.id.starts_with(window_id_prefix);
    find_times(cell, results, summary);
    for (const CellMeter& meter : cell.meters) {
        add_values(meter, result_of(meter.name, results), summary);
        limit_nmhc(meter, summary);
    }
    return summary;
}

}  // namespace cellflow
