#pragma once

#include <map>

#include "plugins/registry/cell/cell.hpp"
#include "tasks/lib/engine/meter_runner.hpp"

namespace cellflow::report {

/// A column of any length in bounded memory, with its peaks: the least and greatest value of each stretch of rows.
class Envelope {
public:
    void add(Point point);

    /// Each stretch's extremes in their order, and a break after one that had a bad row.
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

/// A page about one `compute`: trends, totals, the time in each status, and the calibration that was used.
class RunReport {
public:
    RunReport(const Cell& cell, std::vector<std::string> logs) : cell_(cell), logs_(std::move(logs)) {}

    void take(const std::string& meter, const Frame& frame);
    void set_tally(const std::string& meter, const MeterTally& tally) { meters_[meter].tally = tally; }

    std::string html() const;

private:
    struct Share {
        std::uint64_t rows = 0;
        double seconds = 0;
    };
    struct Record {
        std::vector<Envelope> columns;
        std::map<std::string, Share> statuses;
        Share* current = nullptr;  ///< a status holds until the next row
        std::int64_t last_ns = 0;
        double shift = 0;  ///< in seconds; lays its runs end to end
        MeterTally tally;
    };

    std::string meter_section(const CellMeter& meter, const Record& record) const;

    const Cell& cell_;
    std::vector<std::string> logs_;
    std::map<std::string, Record> meters_;
    std::optional<std::int64_t> origin_ns_;  ///< the first date, or 0 for plain times
};

}  // namespace cellflow::report
