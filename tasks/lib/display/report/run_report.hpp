#pragma once

#include <map>

#include "plugins/registry/cell/cell.hpp"
#include "tasks/lib/display/limit_trips.hpp"
#include "tasks/lib/display/report/trend.hpp"
#include "tasks/lib/engine/engine.hpp"

namespace cellflow::report {

/// What the marks in the charts mean.
inline constexpr std::string_view chart_legend =
    "The charts keep every peak. A red stretch is bad or has no rows, and an amber one is in doubt. Its cause stands "
    "beneath the chart. Where time starts again, the runs are laid end to end.";

/// An HTML report of one `compute` run: trends, totals, the time in each status, and the calibration that was used.
class RunReport {
public:
    RunReport(const Cell& cell, std::vector<std::string> logs) : cell_(cell), logs_(std::move(logs)) {}

    void take(const std::string& meter, const Frame& frame);

    /// The totals come from `engine`, which has computed the rows.
    std::string html(const Engine& engine, const LimitTrips& trips) const;

    /// A plot of the meter's first output and of each other that is no total, with these stretches of data time shaded.
    std::string trends(const CellMeter& meter,
                       const std::vector<std::pair<std::string, std::pair<std::int64_t, std::int64_t>>>& shaded) const;

private:
    struct Share {
        std::uint64_t rows = 0;
        double seconds = 0;
    };
    struct Record {
        std::vector<Trend> columns;
        std::map<std::string, Share> statuses;
        Share* current = nullptr;  ///< the share of the latest row's status, which holds until the next row
        std::int64_t last_ns = 0;
        double shift = 0;  ///< seconds added to the plotted times, so that each run follows the previous run
        Timeline timeline;
    };

    double x_of(std::int64_t time_ns, const Record& record) const;
    void take_step(const CellMeter& meter, std::int64_t time_ns, const RowTime& time, Record& record) const;
    Plot plot_of(const Output& output, const Trend& column) const;
    std::string meter_section(const EngineMeter& local, const Record& record) const;

    const Cell& cell_;
    std::vector<std::string> logs_;
    std::map<std::string, Record> meters_;
    /// The zero of the time axis: the first row's date, or 0 if the times are not dates.
    std::optional<std::int64_t> origin_ns_;
    Interval x_range_{HUGE_VAL, -HUGE_VAL};  ///< of all meters, so that their charts have one time axis
};

}  // namespace cellflow::report
