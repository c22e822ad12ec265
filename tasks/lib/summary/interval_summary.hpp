#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "plugins/registry/cell/cell.hpp"
#include "tasks/lib/display/doubt_text.hpp"
#include "tasks/lib/engine/intervals.hpp"

namespace cellflow {

/// One output of one meter over one interval. The figures are in SI.
struct ValueSummary : IntervalValue {
    std::string meter;
    IntervalOutput channel;
    double coverage = 0;            ///< the share of the interval that had sound rows
    double uncertainty = no_value;  ///< of the mean, at 95 %
    bool replayed = false;

    /// The total for each second of the interval. Time that is left out counts as no flow, and is in the doubt.
    double rate = no_value;
    double seconds = 0;  ///< by which that is divided

    /// "intake.mass_flow"; for a measured variable, its own name.
    std::string label;
};

inline bool has_mean(const ValueSummary& value) {
    return value.channel.kind == IntervalOutput::Kind::level || value.channel.kind == IntervalOutput::Kind::rate;
}

/// A ratio rightly has no value if its divisor is zero, as the bsfc of an engine that is motored.
inline bool lacks_divisor(const ValueSummary& value) { return value.channel.ratio && is_bad(value.flags); }

/// The weighings of a particulate filter, in SI.
struct FilterWeighings {
    double before = 0;
    double after = 0;
    std::optional<double> pressure_before;
    std::optional<double> pressure_after;
};

/// All of a cell's meters over one interval.
struct IntervalSummary {
    std::string name;
    std::optional<double> weight;
    std::optional<std::pair<std::int64_t, std::int64_t>> times_ns;  ///< the start and the end, if either is known
    bool dates = false;
    bool is_marked = false;            ///< in a running cell
    std::vector<ValueSummary> values;  ///< the same list for every interval of one cell

    bool has_times = true;  ///< else it is a part of a table of steady points, which has no totals
    std::optional<FilterWeighings> filter;
    std::optional<double> idle_load;      ///< if a named cycle has it as idle: its power over the largest of any mode
    std::optional<double> counted_power;  ///< the work for each second, if the reference cycle changes that

    double seconds() const { return times_ns ? to_seconds(times_ns->second - times_ns->first) : no_value; }
    /// Null if the meter has no such output.
    const ValueSummary* find(std::string_view meter, std::string_view output) const;
};

/// An interval also has values that only its specific results need, and that the cell file does not ask for.
bool is_published(const Cell& cell, const ValueSummary& value);

/// Begins the id of an interval that was not marked, but given by its times.
inline constexpr std::string_view window_id_prefix = "window ";

/// Joins the results of the meters. A meter with no result gets bad values. Of a live and a replayed result of one
/// meter, the live one counts.
IntervalSummary summarise_interval(const Cell& cell, const Mark& mark, const std::vector<IntervalResult>& results);

}  // namespace cellflow
