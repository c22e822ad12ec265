#include "plugins/registry/step_judge.hpp"

#include <algorithm>
#include <cmath>

namespace cellflow {

void StepJudge::add_step(std::int64_t time_ns) {
    const std::int64_t step_ns = time_ns - *last_ns_;
    history_[steps_++ % history_.size()] = step_ns;
    last_ns_ = time_ns;
    last_can_be_undone_ = true;
    std::uint64_t& most_rows = steps_ == 1 ? rows_at_first_time_ : max_rows_at_one_time_;
    most_rows = std::max(most_rows, rows_at_last_time_);
    rows_at_last_time_ = 1;
    // A step that equals the usual interval cannot change that interval, once the window is full.
    if (step_ns != usual_ns_ || steps_ <= window || step_ago(1) != step_ns) usual_ns_.reset();
    if (pace_is_known_ || steps_ < 3) return;
    const auto [shortest, longest] = std::minmax({step_ago(0), step_ago(1), step_ago(2)});
    pace_is_known_ = longest - shortest <= shortest / 2 || steps_ >= window;
}

TimeStep StepJudge::take_unusual(std::int64_t time_ns) {
    if (!last_ns_) {
        last_ns_ = time_ns;
        return TimeStep::first;
    }
    if (behind_ns_ && follows_row_behind(time_ns)) {
        const bool was_first_row = steps_ == 0 && rows_at_last_time_ == 1 && rows_behind_ == 1;
        last_ns_ = behind_ns_;
        behind_ns_.reset();
        rows_behind_ = 0;
        add_step(time_ns);
        last_can_be_undone_ = false;
        return was_first_row ? TimeStep::replaces_first : TimeStep::stepped_back;
    }
    const bool last_time_was_wild = time_ns < *last_ns_ && last_step_is_doubtful() && time_ns > *last_ns_ - step_ago(0);
    if (time_ns < *last_ns_ && !last_time_was_wild) {
        behind_ns_ = time_ns;
        ++rows_behind_;
        return TimeStep::behind;
    }
    behind_ns_.reset();
    rows_behind_ = 0;
    if (time_ns == *last_ns_) {
        ++rows_at_last_time_;
        last_can_be_undone_ = false;
        return TimeStep::repeated;
    }
    if (last_time_was_wild) {
        *last_ns_ -= step_ago(0);
        --steps_;
        usual_ns_.reset();
    }
    add_step(time_ns);
    return last_time_was_wild ? TimeStep::replaces_last : TimeStep::forward;
}

/// Whether this time fits better after the row that was set aside than after the last row.
bool StepJudge::follows_row_behind(std::int64_t time_ns) const {
    if (time_ns <= *behind_ns_) return false;
    if (time_ns < *last_ns_) return true;
    if (time_ns == *last_ns_) return max_rows_at_one_time_ == 1 && rows_at_last_time_ == 1;
    const auto usual = static_cast<double>(usual_ns());
    const auto after_behind = static_cast<double>(time_ns - *behind_ns_);
    const auto after_last = static_cast<double>(time_ns - *last_ns_);
    // A lone late row either comes between two rows, or stands in the place of one.
    return std::abs(after_behind - usual) <
           std::min(std::abs(after_last - usual), std::abs(after_last - 2 * usual)) / 2;
}

bool StepJudge::last_step_is_doubtful() const {
    return last_can_be_undone_ && (steps_ == 1 || step_ago(0) - usual_ns() > usual_ns() / 2);
}

std::int64_t StepJudge::usual_ns() const {
    if (usual_ns_ || steps_ == 0) return usual_ns_.value_or(0);
    const std::size_t count = std::min<std::uint64_t>(steps_, window);
    std::array<std::int64_t, window> steps{};
    for (std::size_t i = 0; i < count; ++i) steps[i] = step_ago(i);
    const std::int64_t shortest_of_last_three = count >= 3 ? std::min({steps[0], steps[1], steps[2]}) : 0;
    const std::size_t rank = (count - 1) * 3 / 5;
    std::nth_element(steps.begin(), steps.begin() + rank, steps.begin() + count);
    return usual_ns_.emplace(std::max(steps[rank], shortest_of_last_three));
}

std::int64_t StepJudge::longest_earlier_ns() const {
    std::int64_t longest = 0;
    for (std::size_t i = 1; i < std::min<std::uint64_t>(steps_, window + 1); ++i)
        longest = std::max(longest, step_ago(i));
    return longest;
}

bool StepJudge::is_far_longer(std::int64_t step_ns, std::int64_t than_ns) {
    return step_ns > than_ns && step_ns - than_ns > jitter_allowance_ns &&
           static_cast<double>(step_ns) > long_step_factor * static_cast<double>(than_ns);
}

bool StepJudge::clock_stands_still() const { return steps_ >= 2 && is_far_more_than_usual(rows_at_last_time_); }

bool StepJudge::is_far_more_than_usual(std::uint64_t rows_at_one_time) const {
    // The time that these rows would have taken at the stream's usual number of rows for each step.
    const double expected_ns = static_cast<double>(usual_ns()) * static_cast<double>(rows_at_one_time) /
                               static_cast<double>(max_rows_at_one_time_);
    return is_far_longer(std::llround(std::min(expected_ns, 1e18)), usual_ns());
}

}  // namespace cellflow
