#pragma once

#include "plugins/registry/cell/cell.hpp"
#include "plugins/registry/timeline.hpp"

namespace cellflow {

/// How the times of one input relate to the times of its meter's rows.
struct InputTiming {
    /// The measured variable that gives the input's samples their times: the input itself, or the clock of the meter
    /// that computes it.
    Source clock;

    /// Added to the published time of `clock`, this gives the time of the input's sample.
    std::int64_t shift_ns = 0;

    /// A row at time t needs the sample at t + `delay_ns`.
    std::int64_t delay_ns = 0;

    /// How much later than the row's own clock sample the needed sample arrives. If this is above 0, rows wait.
    std::int64_t lag_ns = 0;

    std::int64_t max_age_ns = 0;
    bool is_computed = false;
    bool is_held = false;           ///< the input's samples may have other times than the meter's rows
    bool meter_holds_rows = false;  ///< the input is held, and the meter holds each row until the next
    bool interpolates = false;

    /// A counter's rate is the mean over the step before its row, so it lies half a step before a momentary value.
    enum class HalfStep {
        none,
        input_is_late,           ///< the input is such a mean, and the meter takes it as momentary
        smoothed_input_is_late,  ///< the same, and a `window` has smoothed it
        input_is_early,          ///< the meter's rows are such means, and the input is momentary
    };
    HalfStep half_step = HalfStep::none;

    bool reports_on_change = false;  ///< each sample is true until the next
    bool has_other_clock = false;    ///< `clock` is in another stream than the meter's own

    /// Whether a row may need a sample that arrives after the row's own.
    bool waits_past_row() const { return lag_ns > 0 || interpolates; }

    friend bool operator==(const InputTiming&, const InputTiming&) = default;
};

/// Added to the published time of the meter's clock, this gives the time of the meter's row.
std::int64_t row_shift_ns(const CellMeter& meter, const Cell& cell);

/// How the timeline of the meter's rows judges a long step.
Timeline::Settings timeline_settings(const CellMeter& meter);

/// Whether a `window` smooths this reading, or a variable that gives it its rows.
bool is_smoothed(const Reading& reading, const Cell& cell);

/// The reading must come from a stream.
InputTiming input_timing(const Reading& reading, const CellMeter& meter, const Cell& cell);

/// The longest that any row of the cell waits, because of a delay, a time offset or a slow input that is interpolated,
/// for this measured stream or for a stream that goes with it. With the empty name, for any stream.
std::int64_t longest_lag_ns(const Cell& cell, std::string_view stream = "");

}  // namespace cellflow
