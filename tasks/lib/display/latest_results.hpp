#pragma once

#include <deque>

#include "plugins/registry/cell/cell.hpp"
#include "tasks/lib/bus/bus_client.hpp"

namespace cellflow {

/// One meter as an operator should see it now.
struct MeterView {
    struct Value {
        std::string name;
        std::string unit;
        double value = no_value;
    };

    const CellMeter* meter = nullptr;

    /// The last row's quality; "stale" once its rows have stopped; "waiting" before the first.
    std::string state;
    std::vector<std::string> reasons;

    /// What to go and look at: the variables behind the inputs at fault, or the task.
    std::vector<std::string> suspects;

    std::vector<Value> values;  ///< NaN unless the state is "good" or "uncertain"
    double age = no_value;      ///< of the last row, in seconds by the wall clock
    double rate = 0;            ///< rows a second
    double time = no_value;     ///< the last row's own, in seconds
};

/// The latest results of a running cell, for a display. It judges age by the wall clock, so a source that has died
/// never leaves a value looking good.
class Board {
public:
    void take(const Delivery& delivery);

    /// Whether a meter's last row is still current.
    bool is_current(const CellMeter& meter) const;

    /// `health` is as `health_table` gives it.
    std::vector<MeterView> views(const Cell& cell, const std::vector<Health>& health) const;

    /// The streams that it needs.
    static std::set<std::string> streams_of(const Cell& cell);

private:
    struct Latest {
        std::vector<MeterView::Value> values;
        Flags flags = 0;
        std::vector<std::string> reasons;
        std::int64_t time_ns = 0;
        bool ended = false;

        Clock::time_point arrived;
        std::optional<Clock::duration> usual_wait;  ///< the longest of late between two frames
        std::uint64_t rows = 0;
        std::deque<std::pair<Clock::time_point, std::uint64_t>> counts;  ///< `rows` over the last seconds
    };

    MeterView view_of(const CellMeter& meter, const Health* task) const;

    std::map<std::string, Latest, std::less<>> latest_;
};

}  // namespace cellflow
