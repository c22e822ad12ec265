#pragma once

#include <cstdint>
#include <functional>
#include <map>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "proto/frame.hpp"
#include "tasks/lib/engine/window_sums.hpp"

namespace cellflow {

struct FinishedInterval {
    Mark mark;  ///< its start
    IntervalResult result;
};

/// The test intervals of one meter, from their start until their result.
///
/// A marked interval starts and stops where its events lie among the meter's rows. So a recomputation, which meets the
/// events at the same rows, gives the same bits.
class Intervals {
public:
    struct Interval {
        Mark mark;
        WindowSums sums;
        bool is_marked = true;                 ///< else its times were known before its rows came
        bool is_stopping = false;              ///< its stop has been marked
        std::optional<std::int64_t> ended_ns;  ///< the elapsed time of the step that reached its end; doubts may follow
    };

    explicit Intervals(std::shared_ptr<const Channels> channels) : channels_(std::move(channels)) {}

    bool is_idle() const { return open_.empty() && coming_.empty() && closed_.empty(); }

    /// The open intervals go on if the meter's outputs stay the same. Otherwise they have no result.
    void change_channels(std::shared_ptr<const Channels> channels);

    void start(const Mark& mark, TimeWindow window);
    /// Adds an interval whose times are known before its rows come.
    void add_window(const Mark& mark, const TimeWindow& window);
    void cancel(const std::string& id);

    void take_step(const Step& step, std::span<const double> clock_rates);
    /// As in WindowSums.
    std::int64_t ordinary_until_ns(std::int64_t from_ns) const;
    void take_rows(const OrdinaryRows& rows);
    void take_doubt(const SpreadDoubt& doubt);

    /// Null if the interval is not open.
    Interval* find(const std::string& id);
    std::span<Interval> open() { return open_; }
    std::span<Interval> closed() { return closed_; }

    /// Removes and returns the marked intervals that meet the condition; or all intervals of any kind.
    std::vector<Interval> take_marked(const std::function<bool(const Interval&)>& condition);
    std::vector<Interval> take_all();

private:
    std::shared_ptr<const Channels> channels_;
    std::multimap<std::int64_t, std::pair<Mark, TimeWindow>> coming_;  ///< windows that the rows have not reached
    std::vector<Interval> open_;
    std::vector<Interval> closed_;  ///< the windows that have ended, in that order; nobody waits for their results
};

}  // namespace cellflow
