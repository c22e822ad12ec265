#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <utility>

#include "conversions/noticeable_error.hpp"
#include "conversions/status.hpp"
#include "plugins/registry/step_judge.hpp"

namespace cellflow {

/// The default `max_age` suits a barometer, but a fast signal can change much within it. This finds where rows have
/// used an old sample of such an input: its samples dropped out, or they came too late for their rows. If the value
/// then proves to have changed, the next row gets `gap`, which its totals and intervals keep. The data may end before
/// that proof comes, so the rows get `gap` at once if the value was rising or falling steadily.
class DropoutWatch {
public:
    /// Takes the rows in their order. `missed_samples` says that samples came for rows that were already computed.
    Flags take_row(std::int64_t needed_ns, std::int64_t sample_ns, double value, bool missed_samples) {
        if (sample_ns == sample_ns_) {
            needed_ns_ = needed_ns;
            return flag_if(steps_one_way_ == steps_for_a_pace && is_old(false) && has_drifted(), flag::gap);
        }
        const bool was_wrong = is_old(missed_samples) && relative_difference(value, value_) > noticeable_error;
        const std::int64_t step_ns = sample_ns - std::exchange(sample_ns_, sample_ns);
        const bool is_like_last = step_ns / 3 <= step_ns_ && step_ns_ / 3 <= step_ns;
        steady_steps_ = is_like_last ? std::min(steady_steps_ + 1, steps_for_a_pace) : 0;
        const double change = value - std::exchange(value_, value);
        steps_one_way_ = change * change_ > 0 ? std::min(steps_one_way_ + 1, steps_for_a_pace) : 0;
        change_ = change;
        step_ns_ = step_ns;
        needed_ns_ = needed_ns;
        return flag_if(was_wrong, flag::gap);
    }

    /// A sample that is younger than this is never in doubt.
    static constexpr std::int64_t least_age_ns = 1'000'000'000;

    /// What the watch knows depends on no more than this many of the last rows, if each has a sample of its own.
    static constexpr std::size_t rows_to_remember = 12;

private:
    static constexpr int steps_for_a_pace = 8;

    std::int64_t age_ns() const { return needed_ns_ - sample_ns_; }

    /// Whether the last row has used a sample that should have had a successor long before.
    bool is_old(bool missed_samples) const {
        const bool is_steady = steady_steps_ == steps_for_a_pace;
        return age_ns() > least_age_ns &&
               (missed_samples || (is_steady && StepJudge::is_far_longer(age_ns(), step_ns_)));
    }

    /// Whether the value would have changed noticeably by now, at the rate of its last step.
    bool has_drifted() const {
        const double steps = static_cast<double>(age_ns()) / static_cast<double>(step_ns_);
        return relative_difference(value_ + change_ * steps, value_) > noticeable_error;
    }

    std::int64_t needed_ns_ = 0;  ///< by the last row
    std::int64_t sample_ns_ = 0;  ///< of the sample that the last row used
    double value_ = no_value;
    std::int64_t step_ns_ = 0;  ///< this and `change_` are from the sample before that one
    double change_ = 0;
    int steady_steps_ = 0;
    int steps_one_way_ = 0;
};

}  // namespace cellflow
