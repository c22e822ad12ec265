#pragma once

#include <algorithm>
#include <span>

#include "plugins/registry/model/total_settings.hpp"
#include "plugins/registry/step_judge.hpp"
#include "proto/frame.hpp"
#include "tasks/lib/engine/compensated_sum.hpp"
#include "tasks/lib/engine/extra_row_watch.hpp"

namespace cellflow {

/// What has lowered a meter's totals since they last began, for messages. Times are in seconds.
struct TotalCauses {
    double time_in_bad_rows = 0;
    double time_in_gaps = 0;  ///< left out, because the steps were too long
    double longest_gap = 0;
    double time_without_rows = 0;   ///< at the start or the end of a log; infinite if it is not known
    double time_in_long_steps = 0;  ///< bridged, although the steps were far longer than usual
    double time_in_uncertain_rows = 0;
};

/// Faults in the times of a meter's rows, for messages.
struct ClockFaults {
    std::uint64_t ignored_rows = 0;  ///< late, or with a wild time
    std::uint64_t repeated_times = 0;
    std::uint64_t steps_back = 0;
    std::uint64_t extra_rows = 0;  ///< each may be a step back by one interval
    bool stood_still = false;
};

/// Integrates a meter's rates over data time, and keeps the status of each total.
///
/// Each row is counted as soon as it arrives, and the count is corrected if later rows show it to be wrong. That
/// happens in two cases: the row's time was wild; or the stream's usual interval was not yet known.
class Totals {
public:
    /// The time from the last saved row to the first new row is left out.
    explicit Totals(TotalSettings settings, const MeterTotals& saved = {});

    /// `rates` has one value in SI for each rate of the settings. If any rate has a gate, a gate for each rate follows.
    void add(std::int64_t time_ns, std::span<const double> rates, Flags row_flags);

    /// A quicker `add` for a row that will never be undone, because the caller's next row has a later time. It takes
    /// only an ordinary step between two good rows, and returns whether it did.
    bool add_ordinary_step(std::int64_t time_ns, std::span<const double> rates, Flags row_flags);

    /// The source has restarted, so the next row begins a new run. `first_sequence` is the number of the first frame
    /// that the meter has got since it started, or 0 if that is not known.
    void restart(std::uint64_t first_sequence = 0);

    /// The trigger has had no samples for this long at the start or the end of the data. No step covers that time.
    void lower_for_time_without_rows(double seconds);

    /// Returns the totals to zero and `good`. `unix_time` is when the user asked for that, in seconds, or NaN.
    /// `next_sequence` is the number of the frame of the trigger's stream that follows the reset.
    void reset(double unix_time, std::uint64_t next_sequence);

    /// Goes on with the settings of a reloaded meter. Each total keeps its value.
    void change_settings(TotalSettings settings);

    double value(std::size_t index) const { return sums_.amounts[index].value(); }
    Flags flags(std::size_t index) const { return common_flags() | own_flags_[index]; }
    double skipped_time() const { return sums_.skipped_time.value(); }
    MeterTotals values() const;

    /// Whether any rate of the last row is not zero.
    bool is_flowing() const {
        return std::ranges::any_of(last_.rates, [](double rate) { return rate != 0; });
    }

    /// Whether the totals were saved before a crash, and no row has come since.
    bool is_in_outage() const { return pause_ == Step::Kind::outage; }

    /// Whether a step is left out for its length. `judge` must have taken the row that ends the step.
    static bool is_too_long_to_bridge(std::int64_t step_ns, const TotalSettings& settings, const StepJudge& judge);

    /// Whether a step that is bridged makes a total uncertain.
    static bool is_far_longer_than_usual(std::int64_t step_ns, const TotalSettings& settings, const StepJudge& judge);

    /// `used_flags` are those of the rows whose rates the step uses. A held rate is also in doubt if the row at the
    /// step's end tells that an input has changed unseen.
    static bool step_is_uncertain(Flags used_flags, Flags end_flags, Integration integration) {
        return quality_of(used_flags) == Quality::uncertain ||
               (integration == Integration::hold && has(end_flags, flag::gap));
    }

    /// Returns `clock` if a row's time makes totals and intervals uncertain. `step` is what `judge` has said of that
    /// time. The rates are those of the row before it and of the row itself.
    static Flags clock_flags_of(TimeStep step, const StepJudge& judge, double rate_before, double rate,
                                Integration integration);

    const TotalSettings& settings() const { return settings_; }
    const TotalCauses& causes() const { return sums_.causes; }
    const ClockFaults& clock_faults() const { return clock_faults_; }

private:
    struct Row {
        std::int64_t time_ns = 0;
        std::vector<double> rates;
        Flags flags = 0;
    };

    /// The time from one row to the next.
    struct Step {
        enum class Kind {
            flow,
            bad_row,      ///< one of the two rows is bad
            outage,       ///< the source or the task was down
            clean_pause,  ///< the cell was stopped in good order
        };
        Kind kind = Kind::flow;
        std::int64_t length_ns = 0;
        std::vector<double> amounts;  ///< what the step adds to each total, if it is bridged
        bool uncertain = false;
        bool spans_reset = false;
    };

    struct Sums {
        std::vector<CompensatedSum> amounts;
        CompensatedSum skipped_time;
        Flags flags = 0;
        TotalCauses causes;
    };

    Flags common_flags() const;
    void adopt(const std::vector<Total>& known);
    void begin_run(const Row& row);
    void watch_for_extra_row(std::int64_t time_ns, std::span<const double> rates);
    void follow_step_back();
    void add_step(const Row& row, Step::Kind kind);
    double mean_rate(const Row& row, std::size_t index, double from) const;
    double share_before_reset(const Row& row);
    void measure_step(const Row& row, Step::Kind kind);
    void undo_step();
    void count(const Step& step);
    void forget_early_steps();

    TotalSettings settings_;
    StepJudge judge_;
    ExtraRowWatch extra_rows_;
    Sums sums_;
    Flags clock_flags_ = 0;
    std::vector<Flags> own_flags_;  ///< of each total, from before this object took it over
    std::vector<Total> dormant_;    ///< totals that the meter no longer computes; kept, in case a reload restores them
    ClockFaults clock_faults_;

    bool new_run_ = true;
    bool has_last_ = false;
    std::optional<Step::Kind> pause_;   ///< set until the first row after saved totals were loaded
    std::optional<double> reset_time_;  ///< set until the first step after a reset
    std::uint64_t next_sequence_ = 1;   ///< as in MeterTotals
    Row incoming_;
    Row last_;
    Row behind_;  ///< the row that the judge has set aside

    // What `undo_step` needs.
    Step step_;
    Sums sums_before_step_;
    Row row_before_step_;
    bool run_began_with_step_ = false;

    // The first steps of a run are judged again with each new step, until the usual interval is known.
    std::vector<Step> early_steps_;
    Sums sums_before_early_steps_;
};

}  // namespace cellflow
