#pragma once

#include <cstdint>
#include <functional>
#include <utility>
#include <vector>

#include "conversions/status.hpp"
#include "plugins/registry/model/total_settings.hpp"
#include "plugins/registry/step_judge.hpp"
#include "tasks/lib/engine/extra_row_watch.hpp"

namespace cellflow {

/// Turns a meter's rows into the steps between them, and judges each step by the same rules as a total does.
///
/// A total counts each row at once, and undoes it if its time proves wild. An interval cannot undo its end, so here a
/// doubtful step waits for the next row instead.
class StepFinder {
public:
    struct Row {
        std::int64_t time_ns = 0;
        Flags flags = 0;
        std::vector<double> values;  ///< the last is the rate by which rows of one time are judged
        // These describe the step that ends at this row.
        bool is_left_out = false;  ///< it is too long, or the source was down
        Flags step_flags = 0;      ///< `gap` if it is far longer than usual, and `clock` if time has misbehaved
        bool awaits_pace = false;
    };

    /// A step whose end lies before its start means that the clock has stepped back.
    using TakeStep = std::function<void(const Row& from, const Row& to)>;

    explicit StepFinder(TotalSettings settings) : settings_(std::move(settings)) {}
    void change_settings(TotalSettings settings) { settings_ = std::move(settings); }

    /// `row` has its time, flags and values.
    void take(const Row& row, const TakeStep& take_step);
    /// While nobody needs the steps: judges a row's time only. Returns whether the
    /// row counts. The last row that counts must then be given to `set_last_row`.
    bool skip(std::int64_t time_ns, double judged_rate) {
        if (is_new_run_) forget_run();
        extra_rows_.take(time_ns, judged_rate);
        return judge_.take(time_ns) != TimeStep::behind;
    }
    void set_last_row(const Row& row);

    /// Gives the steps that wait, as they stand.
    void release(const TakeStep& take_step);
    /// The source has restarted.
    void restart() { is_new_run_ = true; }

    const Row* last_row() const { return count_ == 0 ? nullptr : &rows_[count_ - 1]; }
    /// Whether the next row can continue from the last one.
    bool is_running() const { return count_ > 0 && !is_new_run_; }

private:
    void forget_run();
    Row& add(const Row& row);
    void judge_step(const Row& from, Row& to) const;
    void begin_run(const Row& row, const TakeStep& take_step);

    TotalSettings settings_;
    StepJudge judge_;
    ExtraRowWatch extra_rows_;
    std::vector<Row> rows_;  ///< the end of the last step that was given, and then the rows that wait
    std::size_t count_ = 0;  ///< of the rows in use; the others keep their memory
    Row behind_;
    Flags pending_flags_ = 0;
    bool is_new_run_ = true;
};

}  // namespace cellflow
