#pragma once

#include <map>

#include "plugins/registry/cell/cell.hpp"
#include "tasks/lib/display/limit_trips.hpp"
#include "tasks/lib/display/report/plot.hpp"
#include "tasks/lib/engine/engine.hpp"

namespace cellflow::report {

/// Summarises a column of any length in bounded memory. The envelope keeps the least and the greatest value of each
/// group of consecutive rows, so no peak is lost.
class Envelope {
public:
    void add(Point point);

    /// Returns the two extremes of each group of rows, in order of x. A NaN point follows each group that had a bad
    /// row.
    std::vector<Point> line() const;
    std::vector<Point> bad_rows() const;

private:
    struct Stretch {
        Point least{0, HUGE_VAL};
        Point greatest{0, -HUGE_VAL};
        std::optional<double> bad_at;

        void join(const Stretch& other);
    };

    std::vector<Stretch> stretches_;
    std::uint64_t rows_each_ = 1;
    std::uint64_t rows_ = 0;
};

/// An HTML report of one `compute` run: trends, totals, the time in each status, and the calibration that was used.
class RunReport {
public:
    RunReport(const Cell& cell, std::vector<std::string> logs) : cell_(cell), logs_(std::move(logs)) {}

    void take(const std::string& meter, const Frame& frame);

    /// The totals come from `engine`, which has computed the rows.
    std::string html(const Engine& engine, const LimitTrips& trips) const;

    /// A plot of each of the meter's outputs that is no total, with these stretches of data time shaded.
    std::string trends(const CellMeter& meter,
                       const std::vector<std::pair<std::string, std::pair<std::int64_t, std::int64_t>>>& shaded) const;

private:
    struct Share {
        std::uint64_t rows = 0;
        double seconds = 0;
    };
    struct Record {
        std::vector<Envelope> columns;
        std::map<std::string, Share> statuses;
        Share* current = nullptr;  ///< the share of the latest row's status, which holds until the next row
        std::int64_t last_ns = 0;
        double shift = 0;  ///< seconds added to the plotted times, so that each run follows the previous run
        Timeline timeline;
    };

    Plot plot_of(const Output& output, const Envelope& column) const;
    std::string meter_section(const EngineMeter& local, const Record& record) const;

    const Cell& cell_;
    std::vector<std::string> logs_;
    std::map<std::string, Record> meters_;
    /// The zero of the time axis: the first row's date, or 0 if the times are not dates.
    std::optional<std::int64_t> origin_ns_;
};

}  // namespace cellflow::report
