#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <utility>

#include "conversions/noticeable_error.hpp"
#include "conversions/status.hpp"
#include "plugins/registry/step_judge.hpp"
#include "proto/frame.hpp"

namespace cellflow {

/// Finds a clock that steps back by about one interval, as a leap second does in a log of 1 Hz. Time then never runs
/// back noticeably. Instead, an even stream has two rows where one was due, and goes on from there. The total lacks one
/// interval.
class ExtraRowWatch {
public:
    /// Takes every row of a run, with the rate by which it is judged. Returns true at the row after such a step.
    bool take(std::int64_t time_ns, double value) {
        const std::int64_t step_ns = time_ns - std::exchange(last_ns_, time_ns);
        const double value_before = std::exchange(value_, value);
        if (even_steps_ == steps_for_a_pace && is_about(step_ns, 0)) {
            has_extra_row_ |= may_be_new_sample(value_before, value);
            extra_ns_ += step_ns;
            return false;
        }
        // A shorter interval is lost in the jitter of any clock.
        const bool is_even = step_ns > StepJudge::jitter_allowance_ns && is_about(step_ns, interval_ns_);
        // A logger may add a row for an event. Its next row then keeps to the times of the earlier rows.
        const std::int64_t extra_ns = std::exchange(extra_ns_, 0);
        const bool was_event = is_even && extra_ns > StepJudge::jitter_allowance_ns &&
                               std::abs(step_ns - interval_ns_ + extra_ns) < extra_ns / 4;
        even_steps_ = is_even ? std::min(even_steps_ + 1, steps_for_a_pace) : 1;
        interval_ns_ = std::max<std::int64_t>(step_ns, 0);
        change_ = value - value_before;
        return std::exchange(has_extra_row_, false) && is_even && !was_event;
    }

private:
    static constexpr int steps_for_a_pace = 3;

    /// A change of this share, and ten times the change before it, is a step in the flow.
    static constexpr double least_flow_step = 0.1;

    /// Within a tenth of the interval.
    bool is_about(std::int64_t step_ns, std::int64_t expected_ns) const {
        return step_ns >= expected_ns - interval_ns_ / 10 && step_ns - expected_ns <= interval_ns_ / 10;
    }

    /// Two rows of one time have two harmless causes: a row is written twice, or a step in the flow is written with its
    /// value before and after. In a constant flow, a copy looks the same as a new sample.
    bool may_be_new_sample(double before, double now) const {
        const bool is_copy = now == before && change_ != 0;
        const bool is_flow_step =
            relative_difference(now, before) > least_flow_step && std::abs(now - before) > 10 * std::abs(change_);
        return !is_copy && !is_flow_step;
    }

    std::int64_t last_ns_ = latest_time_ns;  ///< so that the first row ends no step
    double value_ = no_value;
    std::int64_t interval_ns_ = 0;  ///< this and `change_` are of the last step that did not end at an extra row
    double change_ = 0;
    std::int64_t extra_ns_ = 0;  ///< from the last even row to the last extra row
    int even_steps_ = 0;
    bool has_extra_row_ = false;
};

}  // namespace cellflow
