#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "plugins/registry/cell/cell.hpp"
#include "tasks/lib/engine/interval_sums.hpp"

namespace cellflow {

struct FinishedInterval {
    Mark mark;  ///< its start
    IntervalResult result;
};

/// The stage after a meter: it sums the meter's rows over test intervals, on data time.
///
/// A marked interval starts and stops where its events lie among the meter's rows. So a recomputation, which meets the
/// events at the same rows, gives the same bits.
class Intervals {
public:
    explicit Intervals(const CellMeter& meter);

    /// An interval goes on, with a lower status, if the meter's outputs stay the same. Otherwise it has no result.
    void change_meter(const CellMeter& meter);

    /// Lowers the status of every open interval.
    void lower_status(Flags flags);
    /// Lowers the status of each open interval that overlaps these times.
    void lower_status_between(std::int64_t from_ns, std::int64_t to_ns, Flags flags);

    void take_rows(std::span<const std::int64_t> time_ns, Block& rows, bool dates);
    void restart() { steps_.restart(); }
    void end_stream();

    /// The mark's time must be that of this kind of rows, live or replayed, or not be set.
    void start(const Mark& mark);
    void stop(const Mark& mark);
    void cancel(const std::string& id);
    /// An interval whose times are known before its rows come.
    void add_window(const Mark& mark, const TimeWindow& window);
    /// The data has ended.
    void finish_all();

    /// Whether the interval is open; and whether any rows have fallen in it.
    bool is_open(const std::string& id) const { return find(id) != nullptr; }
    bool has_rows(const std::string& id) const { return is_open(id) && find(id)->sums.has_steps(); }

    bool has_finished() const { return !finished_.empty(); }
    std::vector<FinishedInterval> take_finished() { return std::exchange(finished_, {}); }

private:
    struct Open {
        Mark mark;
        IntervalSums sums;
        bool is_marked = true;
        bool is_stopping = false;
    };

    const Open* find(const std::string& id) const;
    void load_row(std::int64_t time_ns, Block& rows, std::size_t index);
    void take_step(const StepFinder::Row& from, const StepFinder::Row& to);
    void release_steps();
    std::optional<std::int64_t> time_of(const Mark& mark) const;
    Flags doubts_about(const Mark& mark) const;
    void hold_last_row_until_end(Open& open) const;
    void finish_if(const std::function<bool(const Open&)>& condition);

    std::string meter_;
    std::shared_ptr<const IntervalLayout> layout_;
    std::int64_t clock_delay_ns_;
    std::optional<std::int64_t> max_gap_ns_;
    StepFinder steps_;
    StepFinder::Row row_;
    bool dates_ = false;
    std::vector<Open> open_;
    std::multimap<std::int64_t, std::pair<Mark, TimeWindow>>
        coming_;  ///< windows that the rows have not reached, by their start
    std::vector<FinishedInterval> finished_;
};

}  // namespace cellflow
