#pragma once

#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "tasks/lib/engine/gaps.hpp"
#include "tasks/lib/engine/intervals.hpp"
#include "tasks/lib/engine/step_maker.hpp"
#include "tasks/lib/engine/totals.hpp"

namespace cellflow {

/// The stage after a meter. It makes each step and each doubt once, and gives it to the totals and to every interval.
/// So a total, a summary and a live point cannot disagree. Nothing that it has counted is ever taken back.
class Integrator {
public:
    struct Setup {
        std::shared_ptr<const Channels> channels;
        TotalSettings settings;
        std::int64_t clock_delay_ns = 0;  ///< as in CellMeter
    };

    explicit Integrator(Setup setup, const MeterTotals& saved = {}, bool is_live = false);

    /// Goes on with a reloaded meter. If its values may differ, all of each open interval so far is in doubt.
    void change_meter(Setup setup, bool has_same_calibration);

    /// The source has restarted before the next row. `first_sequence` is as in `Totals::begin`.
    void begin_run(std::uint64_t first_sequence) { totals_.begin(first_sequence); }

    /// For each row: first the row, then what holding its inputs has cost, and then `finish_row`.
    void take_row(const ResultRow& row, const RowTime& time);
    void take_holding(const Holding& holding, std::string_view cause, std::span<const double> differences);
    void finish_row() {
        if (!intervals_.open().empty()) finish_ended_marks();
    }

    /// A shortcut for good rows with ordinary times and no holdings. It takes the rows after the first of `time_ns`,
    /// which must be the last row that it took, for as long as nothing but the sums changes. Returns how many it took.
    /// `values` and `running` are as in OrdinaryRows and WindowSums.
    std::size_t take_ordinary_rows(std::span<const std::int64_t> time_ns, std::span<const double* const> values,
                                   std::span<RunningTotal> running);

    void end_stream();

    /// The trigger has had no samples between these times, which lie before the first row or after the last.
    void leave_out(std::int64_t from_ns, std::int64_t to_ns);

    /// The totals return to zero. The arguments are as in `Totals::reset`.
    void reset_totals(double unix_time, std::uint64_t next_sequence);
    /// A replay begins, which has totals of its own. Open intervals go on.
    void begin_replay();

    const Totals& totals() const { return totals_; }
    /// The totals with all that a restart needs.
    MeterTotals saved_totals() const;
    /// Whether any rate of the last row is not zero.
    bool is_flowing() const;

    /// The mark's time must be that of this kind of rows, live or replayed, or not be set.
    void start_interval(const Mark& mark);
    void stop_interval(const Mark& mark);
    /// The data has ended.
    void finish_intervals() { finish(intervals_.take_all()); }
    Intervals& intervals() { return intervals_; }

    bool has_finished_intervals() const { return !finished_.empty(); }
    std::vector<FinishedInterval> take_finished_intervals() { return std::exchange(finished_, {}); }

private:
    void take_step(const Step& step, const ResultRow* bad_row);
    void take_doubt(const SpreadDoubt& doubt);
    StepMaker::TakeStep step_taker();
    Gaps::TakeDoubt doubt_taker();
    std::optional<std::int64_t> time_of(const Mark& mark) const;
    void note_old_mark(const Mark& mark, TimeWindow& window) const;
    void finish_ended_marks();
    void finish(std::vector<Intervals::Interval> ended);

    Setup setup_;
    StepMaker steps_;
    Gaps gaps_;
    Totals totals_;
    Intervals intervals_;
    std::vector<FinishedInterval> finished_;
    std::vector<double> some_differences_;

    std::optional<std::int64_t> row_ns_;  ///< of the newest row that is no outlier; not set while no run goes on
    bool is_in_dropout_ = false;          ///< an input of that row has dropped out
    bool awaits_replay_ = false;          ///< the step to the first row of a replay is no part of the replay's totals
};

}  // namespace cellflow
