#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <optional>
#include <span>
#include <utility>
#include <vector>

#include "plugins/registry/row_time.hpp"
#include "plugins/registry/step_judge.hpp"

namespace cellflow {

/// The only judge of a stream's timestamps, and the owner of its pace. It gives one RowTime for each row, in order.
///
/// A row is suspect if it lies before the last row, or far after it. Only the next row can tell an outlier from a gap
/// or from a step of the clock, so a suspect row waits for that row. No other row waits.
class Timeline {
public:
    /// A clock that is wrong by less than this cannot be told from a computer that stalls.
    static constexpr std::int64_t least_clock_step_ns = 1'000'000'000;

    /// No time lies this early. Subtracting it from a frame's time cannot overflow.
    static constexpr std::int64_t no_time_yet = -(std::int64_t{1} << 62);

    struct Settings {
        bool reports_on_change = false;     ///< the stream has no usual interval, so its longest step is the guide
        std::int64_t expected_step_ns = 0;  ///< the cell file says that a step of up to this length is no gap

        friend bool operator==(const Settings&, const Settings&) = default;
    };

    struct Verdicts {
        std::optional<RowTime> earlier;  ///< of the row that was waiting
        std::optional<RowTime> own;      ///< not set if this row must wait
    };

    Timeline() = default;
    explicit Timeline(const Settings& settings) : settings_(settings) {}
    void change_settings(const Settings& settings) { settings_ = settings; }

    Verdicts take(std::int64_t time_ns) {
        return take_if_even(time_ns) ? Verdicts{.own = RowTime{}} : take_uneven(time_ns);
    }

    /// A quicker `take` for a stream whose steps are all equal. Returns whether it took the row, which is then
    /// ordinary.
    bool take_if_even(std::int64_t time_ns) {
        if (equal_steps_ < steps_until_even || time_ns - last_ns_ != step_ns_) return false;
        even_ns_ += static_cast<std::uint64_t>(step_ns_);
        before_latest_ns_ = last_ns_;
        latest_ns_ = last_ns_ = time_ns;
        return true;
    }

    /// No row will follow soon, so the row that waits is judged as it stands. Returns nothing if no row waits.
    std::optional<RowTime> stop_waiting();

    /// Judges some rows at once, so that the last of them does not wait. No earlier row may be waiting.
    std::vector<RowTime> take_all(std::span<const std::int64_t> time_ns);

    /// The source has restarted. No row may be waiting.
    void restart();

    bool is_waiting() const { return suspect_.has_value(); }

    /// The time of the last row that was neither an outlier nor suspect; and that of the very last row.
    std::int64_t accepted_ns() const { return last_ns_; }
    std::int64_t latest_ns() const { return latest_ns_; }

    /// How far the stream has come, with any row that waits; and the same without trust in any single row.
    std::int64_t newest_ns() const { return suspect_ ? std::max(last_ns_, latest_ns_) : last_ns_; }
    std::int64_t confirmed_ns() const { return std::min(before_latest_ns_, latest_ns_); }

    /// The stream's usual interval; 0 before its first step.
    std::int64_t usual_ns() const { return judge_.usual_ns(); }
    std::int64_t last_known_usual_ns() const { return usual_ns() > 0 ? usual_ns() : earlier_run_.usual_ns; }

    /// How far the clock now lies behind, after all its steps back in this run.
    std::int64_t set_back_ns() const { return set_back_ns_; }

    /// Whether a step is far longer than usual.
    static bool is_gap(std::int64_t step_ns, std::int64_t usual_ns) {
        return StepJudge::is_far_longer(step_ns, usual_ns);
    }

    /// Whether so much time is missing from a step that a stall cannot explain it.
    static bool is_outage(std::int64_t step_ns, std::int64_t usual_ns) {
        return step_ns - usual_ns > least_clock_step_ns && is_gap(step_ns, usual_ns);
    }

    /// Whether the next sample should have come by this age, if samples come this far apart.
    static bool is_overdue(std::int64_t age_ns, std::int64_t usual_ns) {
        return age_ns - usual_ns > std::max(usual_ns / 2, StepJudge::jitter_allowance_ns);
    }

private:
    /// After so many equal steps, one more changes nothing that `judge_` knows.
    static constexpr int steps_until_even = 33;

    Verdicts take_uneven(std::int64_t time_ns);
    RowTime begin_run(std::int64_t time_ns);
    bool may_be_gap(std::int64_t step_ns) const;
    RowTime judge_long_step(std::int64_t time_ns, bool is_confirmed);
    RowTime advance_to(std::int64_t time_ns, RowTime verdict);
    RowTime step_back_to(std::int64_t time_ns);
    RowTime stay(RowTime::Kind kind, std::int64_t time_ns);
    std::int64_t time_lost_in(std::int64_t rows, std::int64_t usual_rows) const;
    std::int64_t length_ns() const;

    Settings settings_;
    StepJudge judge_;
    std::uint64_t even_ns_ = 0;   ///< the sum of the steps that `take_if_even` took, and that `judge_` has not seen
    std::int64_t uneven_ns_ = 0;  ///< the sum of the run's other steps forward

    std::int64_t last_ns_ = no_time_yet;    ///< of the last row that was neither an outlier nor suspect
    std::int64_t latest_ns_ = no_time_yet;  ///< this and the next are of the last two rows, whatever they are worth
    std::int64_t before_latest_ns_ = no_time_yet;
    std::int64_t step_ns_ = 0;  ///< this and the next are the last two steps forward
    std::int64_t step_before_ns_ = 0;
    int equal_steps_ = 0;
    double mean_step_ns_ = 0;  ///< unlike the usual interval, it is not misled by a stream that comes in bursts
    int steps_in_mean_ = 0;

    /// The row that waits. With `reports_on_change`, it has the longest of the steps before it.
    struct Suspect {
        std::int64_t longest_earlier_ns = 0;
    };
    std::optional<Suspect> suspect_;

    /// The end of the run before this one.
    struct EarlierRun {
        std::int64_t last_ns = no_time_yet;
        std::int64_t usual_ns = 0;
        std::int64_t length_ns = 0;
    };
    EarlierRun earlier_run_;
    std::int64_t set_back_ns_ = 0;

    /// How many rows have come since time last advanced, and the same for the two times before.
    std::array<std::int64_t, 3> rows_at_time_{1, 0, 0};
};

/// A Timeline that keeps a suspect sample for as long as it waits.
template <typename Sample>
class SampleTimeline {
public:
    /// Calls `use(sample, row_time)` for each sample whose time is now judged.
    template <typename Use>
    void take(std::int64_t time_ns, Sample sample, const Use& use) {
        const Timeline::Verdicts verdicts = timeline.take(time_ns);
        if (verdicts.earlier) use(suspect_, *verdicts.earlier);
        if (verdicts.own) use(sample, *verdicts.own);
        if (!verdicts.own) suspect_ = std::move(sample);
    }

    template <typename Use>
    void stop_waiting(const Use& use) {
        if (const std::optional<RowTime> verdict = timeline.stop_waiting()) use(suspect_, *verdict);
    }

    Timeline timeline;

private:
    Sample suspect_{};
};

}  // namespace cellflow
