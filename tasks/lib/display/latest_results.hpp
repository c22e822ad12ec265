#pragma once

#include <deque>

#include "plugins/registry/cell/cell.hpp"
#include "tasks/lib/bus/arrival_pace.hpp"
#include "tasks/lib/bus/bus_client.hpp"
#include "tasks/lib/display/number_text.hpp"

namespace cellflow {

enum class MeterState {
    good,  ///< this and the next two are the quality of the meter's last row
    uncertain,
    bad,
    stale,    ///< the meter's rows have stopped
    waiting,  ///< the meter has given no row yet
};

inline constexpr MeterState all_meter_states[] = {MeterState::good, MeterState::uncertain, MeterState::bad,
                                                  MeterState::stale, MeterState::waiting};

std::string_view name_of(MeterState state);
MeterState meter_state_of(Quality quality);

/// One meter as an operator should see it now.
struct MeterView {
    struct Value {
        std::string name;
        std::string unit;
        double value = no_value;
        Scatter scatter;

        std::string text() const { return number_text(value, scatter.precision()); }
    };

    struct TotalView : Value {
        Flags flags = 0;
        Doubt doubt;  ///< from the last health report, so it may be half a second older than the value

        bool is_good() const { return quality_of(flags) == Quality::good; }
    };

    const CellMeter* meter = nullptr;

    MeterState state = MeterState::waiting;
    std::vector<std::string> reasons;

    /// What the operator should check: the variables behind the inputs at fault, or the task.
    std::vector<std::string> suspects;

    std::vector<Value> values;      ///< NaN unless the state is "good" or "uncertain"
    std::vector<TotalView> totals;  ///< the last known values, which outlast bad rows and a stopped source
    bool replayed = false;          ///< the values and the totals come from a replay
    double age = no_value;          ///< of the last row, in seconds by the wall clock
    double rate = 0;                ///< rows a second
    double time = no_value;         ///< the data time of the last row, in seconds
};

/// The latest results of a running cell, for a display. It judges age by the wall clock, so a source that has died
/// never leaves a value looking good.
class LatestResults {
public:
    void take(const ReceivedFrame& received, Instant now);

    /// Takes the totals from the tasks' health reports. They show a reset, and the totals from before this display
    /// began.
    void take_reports(const Peers& peers);

    /// Whether a meter's last row is still current.
    bool is_current(const CellMeter& meter, Instant now) const;

    /// `health` is as `health_table` gives it.
    std::vector<MeterView> views(const Cell& cell, const std::vector<Health>& health, Instant now) const;

    /// The streams that `take` must be given.
    static std::set<std::string> streams_of(const Cell& cell);

private:
    struct Latest {
        std::vector<MeterView::Value> values;
        Flags flags = 0;
        std::vector<std::string> reasons;
        std::int64_t time_ns = 0;
        bool ended = false;
        bool replayed = false;

        Instant arrived;
        ArrivalPace pace;
        std::uint64_t rows = 0;
        std::deque<std::pair<Instant, std::uint64_t>> counts;  ///< `rows` over the last seconds
    };

    struct KnownTotals {
        std::vector<Total> totals;  ///< in the units that their source gave
        bool is_si = false;
        bool replayed = false;
        Instant received;
    };

    void take_totals(const ReceivedFrame& received, Instant now);
    void add_totals(MeterView& view) const;
    MeterView view_of(const CellMeter& meter, const Health* task, Instant now) const;

    std::map<std::string, Latest, std::less<>> latest_;
    std::map<std::string, KnownTotals, std::less<>> totals_;
    std::map<std::string, MeterTotals, std::less<>> reported_;  ///< only the health reports have the doubts
};

}  // namespace cellflow
