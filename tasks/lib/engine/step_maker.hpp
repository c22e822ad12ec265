#pragma once

#include <functional>
#include <optional>
#include <vector>

#include "plugins/registry/row_time.hpp"
#include "tasks/lib/engine/step.hpp"

namespace cellflow {

/// Whether a step of this length is left out. `time` is the verdict on the row at its end.
bool is_too_long_to_bridge(std::int64_t step_ns, const RowTime& time, const TotalSettings& settings);

/// Turns a meter's rows, with the timeline's verdicts on them, into the steps between the rows.
class StepMaker {
public:
    /// `bad_row` is set if the step is a straight line across bad rows. It is the first of them.
    using TakeStep = std::function<void(const Step& step, const ResultRow* bad_row)>;

    explicit StepMaker(const TotalSettings& settings) { change_settings(settings); }
    void change_settings(const TotalSettings& settings);

    /// The first row will follow this one, which came before a restart. The step between them is left out.
    void resume_after(ResultRow last, bool was_clean_stop);

    /// Gives the last row the values of a reloaded meter. No bad row may be waiting.
    void change_values(const std::function<std::vector<double>(const std::vector<double>&)>& converted);

    void take(const ResultRow& row, const RowTime& time, const TakeStep& take_step);

    /// Gives the steps of the bad rows that wait for `max_fill`, because no sound row will come soon.
    void stop_waiting(const TakeStep& take_step);

    /// The row at which the last step has ended. Null before the first row.
    const ResultRow* last_row() const { return count_ == 0 ? nullptr : &rows_[count_ - 1]; }

    /// Whether the next step can be an ordinary one between two good rows.
    bool is_ordinary() const {
        return count_ == 1 && bad_rows_.empty() && rows_[0].reasons == nullptr && rows_[0].partial == nullptr &&
               !has_lost_change_;
    }
    /// Goes on after such steps, which the caller has summed.
    void skip_rows(const OrdinaryRows& rows);

    std::int64_t shift_ns() const { return shift_ns_; }

private:
    Step step_to(const ResultRow& row) const;
    bool waits_for_fill(const ResultRow& row, const RowTime& time, const TakeStep& take_step);
    void advance(const ResultRow& row, const RowTime& time, const TakeStep& take_step);
    void spread_shared_rows(const ResultRow& next, const TakeStep& take_step);
    void step_back(const ResultRow& row, const RowTime& time, const TakeStep& take_step);
    void stay(const ResultRow& row, const RowTime& time, const TakeStep& take_step);
    void keep(const ResultRow& row);

    TotalSettings settings_;
    std::vector<ResultRow> rows_;  ///< the rows of the last time; those beyond `count_` only keep their memory
    std::size_t count_ = 0;
    std::vector<ResultRow> bad_rows_;  ///< the first and the last of a run that `max_fill` may yet bridge
    std::int64_t shift_ns_ = 0;
    bool follows_clean_stop_ = false;
    bool has_lost_change_ = false;  ///< with `hold`: an outlier has come since the last row
};

}  // namespace cellflow
