#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <optional>
#include <utility>

#include "conversions/noticeable_error.hpp"
#include "conversions/status.hpp"
#include "plugins/registry/step_judge.hpp"
#include "tasks/lib/engine/change_finder.hpp"

namespace cellflow {

/// The default `max_age` suits a barometer, but a fast signal can change much within it. This finds where rows use an
/// old sample of such an input: its samples have dropped out, or they come too late for their rows.
///
/// Those rows get `gap` if the value was changing shortly before. Otherwise they get only `old_sample`. If the value
/// then proves to have changed, the next row gets `gap`, which its totals and intervals keep.
class DropoutWatch {
public:
    /// A sample that is younger than this is never in doubt.
    static constexpr std::int64_t least_age_ns = 1'000'000'000;

    /// Apart from changes, the watch remembers no more than this many rows, if each has a sample of its own.
    static constexpr std::size_t rows_to_remember = 12;

    /// Takes the rows in their order. `missed_samples` says that samples came for rows that were already computed.
    Flags take_row(std::int64_t needed_ns, std::int64_t sample_ns, double value, bool missed_samples) {
        const Flags flags =
            sample_ns == sample_ns_ ? hold_sample(needed_ns) : take_sample(needed_ns, sample_ns, value, missed_samples);
        row_step_ns_ = needed_ns - std::exchange(needed_ns_, needed_ns);
        return flags;
    }

    /// A quicker `take_row` for a row with a sample of its own, if `rows_to_remember` such rows follow.
    void skip_row(std::int64_t sample_ns, double value) {
        if (changes_.is_change(value)) changed_ns_ = sample_ns;
    }

    /// Forgets that the last rows have used an old sample, because a reset has taken them out of the totals.
    void forget_rows() { needed_ns_ = sample_ns_; }

private:
    static constexpr int steps_for_a_pace = 8;

    /// A value that has not changed for this long counts as constant.
    static constexpr std::int64_t constant_after_ns = 10'000'000'000;

    Flags hold_sample(std::int64_t needed_ns) const {
        if (!is_old(needed_ns - sample_ns_, false)) return 0;
        const bool was_changing = changed_ns_ && std::abs(sample_ns_ - *changed_ns_) < constant_after_ns;
        return was_changing ? flag::gap : flag::old_sample;
    }

    Flags take_sample(std::int64_t needed_ns, std::int64_t sample_ns, double value, bool missed_samples) {
        // The row after a pause needs no flag. Either a new test begins with it, or the pause has lowered the totals.
        const bool follows_pause =
            StepJudge::is_far_longer(needed_ns - needed_ns_, std::max(row_step_ns_, least_age_ns));
        const bool was_wrong = !follows_pause && is_old(needed_ns_ - sample_ns_, missed_samples) &&
                               relative_difference(value, value_) > noticeable_error;
        const std::int64_t step_ns = sample_ns - std::exchange(sample_ns_, sample_ns);
        const bool is_like_last = step_ns / 3 <= step_ns_ && step_ns_ / 3 <= step_ns;
        steady_steps_ = is_like_last ? std::min(steady_steps_ + 1, steps_for_a_pace) : 0;
        step_ns_ = step_ns;
        value_ = value;
        skip_row(sample_ns, value);
        return flag_if(was_wrong, flag::gap);
    }

    /// Whether a sample of this age should have had a successor long before.
    bool is_old(std::int64_t age_ns, bool missed_samples) const {
        const bool is_steady = steady_steps_ == steps_for_a_pace;
        return age_ns > least_age_ns && (missed_samples || (is_steady && StepJudge::is_far_longer(age_ns, step_ns_)));
    }

    std::int64_t needed_ns_ = 0;  ///< by the last row
    std::int64_t row_step_ns_ = 0;
    std::int64_t sample_ns_ = 0;  ///< of the sample that the last row used
    double value_ = no_value;
    std::int64_t step_ns_ = 0;  ///< from the sample before that one
    int steady_steps_ = 0;
    ChangeFinder changes_;
    std::optional<std::int64_t> changed_ns_;
};

}  // namespace cellflow
