#pragma once

#include <array>
#include <cstdint>
#include <optional>

namespace cellflow {

/// What a row's time means, given the times of the rows before it.
enum class TimeStep {
    first,
    forward,
    repeated,  ///< the same time as the last row

    /// Earlier than the last row. The row is set aside: either it is a lone late row, or the clock has stepped back.
    /// The next row tells which.
    behind,

    /// The last row's time was wild, and lay ahead. That row must be undone, and this row follows the row before it.
    replaces_last,

    /// The clock has stepped back. This row follows the row that was `behind`.
    stepped_back,

    /// The very first row's time was wild. The rows begin again with the row that was `behind`, and this row follows.
    replaces_first,
};

/// Judges the times of a stream's rows against the stream's own pace. It looks at data time only. The engine's
/// timeline uses this class, and gives a meter's Memory the final verdicts in `Block::time_of`.
class StepJudge {
public:
    /// A step is far longer than usual if it is this many times the usual interval. Two missed samples stay below it.
    static constexpr double long_step_factor = 3.5;

    /// A step is never far longer than usual unless it is at least this much longer. A computer that stamps samples
    /// on their arrival is often late by some tens of milliseconds.
    static constexpr std::int64_t jitter_allowance_ns = 100'000'000;

    TimeStep take(std::int64_t time_ns) {
        if (!last_ns_ || behind_ns_ || time_ns <= *last_ns_) return take_unusual(time_ns);
        add_step(time_ns);
        return TimeStep::forward;
    }

    /// The stream's usual interval: the 60th percentile of its last 16 steps, or the shortest of its last three steps
    /// if that is longer. It is 0 before the first step.
    std::int64_t usual_ns() const;

    /// The longest of the last 16 steps before the newest step; 0 if there is none.
    std::int64_t longest_earlier_ns() const;

    bool is_far_longer_than_usual(std::int64_t step_ns) const {
        return step_ns > jitter_allowance_ns && is_far_longer(step_ns, usual_ns());
    }
    static bool is_far_longer(std::int64_t step_ns, std::int64_t than_ns);

    /// Whether a row's time is wild and lies ahead, judged only by the times of the rows before and after it.
    static bool is_wild_ahead(std::int64_t before_ns, std::int64_t time_ns, std::int64_t after_ns) {
        return after_ns >= before_ns && time_ns - after_ns > after_ns - before_ns;
    }

    /// Whether the usual interval is known: three steps in a row have been alike, or 16 steps have been seen.
    bool pace_is_known() const { return pace_is_known_; }
    std::uint64_t steps() const { return steps_; }

    /// Whether the last step was so long that the next row could show its time to be wild.
    bool last_step_is_doubtful() const;

    /// How many rows in a row have been `behind`.
    std::uint64_t rows_behind() const { return rows_behind_; }

    std::uint64_t rows_at_last_time() const { return rows_at_last_time_; }

    /// Whether the last time has been repeated far more often than any earlier time was.
    bool clock_stands_still() const;

    /// The same for the very first time. That can be told only when the third step has just been taken.
    bool clock_stood_still_at_first() const { return steps_ == 3 && is_far_more_than_usual(rows_at_first_time_); }

private:
    static constexpr std::size_t window = 16;

    TimeStep take_unusual(std::int64_t time_ns);
    bool follows_row_behind(std::int64_t time_ns) const;
    bool is_far_more_than_usual(std::uint64_t rows_at_one_time) const;
    void add_step(std::int64_t time_ns);

    /// 0 is the newest step.
    std::int64_t step_ago(std::size_t count) const { return history_[(steps_ - 1 - count) % history_.size()]; }

    std::optional<std::int64_t> last_ns_;
    std::optional<std::int64_t> behind_ns_;
    std::uint64_t rows_behind_ = 0;
    bool last_can_be_undone_ = false;

    std::array<std::int64_t, 2 * window> history_{};  ///< twice the window, so that undoing a step loses no older step
    std::uint64_t steps_ = 0;
    bool pace_is_known_ = false;
    mutable std::optional<std::int64_t> usual_ns_;  ///< computed on demand

    std::uint64_t rows_at_last_time_ = 1;
    std::uint64_t rows_at_first_time_ = 1;
    std::uint64_t max_rows_at_one_time_ = 1;  ///< of the times after the first
};

}  // namespace cellflow
