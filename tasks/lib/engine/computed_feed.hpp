#pragma once

#include <deque>
#include <memory>

#include "tasks/lib/engine/column_reader.hpp"
#include "tasks/lib/engine/history.hpp"

namespace cellflow {

/// A reading that comes from another meter, perhaps in another process.
///
/// That meter gives exactly one row for each sample of its clock, a measured variable. So a consumer watches the
/// clock itself, and works in two steps:
///  1. It chooses, for each of its own rows, which of the clock's samples it needs: the newest that is not later. It
///     waits for the clock's stream to reach the row's time first. Only measured frames have a say in this.
///  2. It waits for the other meter's row for that very sample.
/// How far one process runs ahead of another therefore never enters a result. A row that is lost, or was never
/// computed, is `missing`; an older one never stands in for it.
class ComputedFeed {
public:
    ComputedFeed(std::size_t index, const Reading& reading, const UnitContext& units, Source clock);

    std::size_t reading() const { return index_; }
    const std::string& meter() const { return reader_.source().stream; }
    const std::string& clock_stream() const { return clock_.source().stream; }

    // The clock's stream.
    void open_clock(const Frame& frame);
    void take_clock_row(const Frame& frame, std::size_t row, std::int64_t horizon_ns);
    void restart_clock();
    void end_clock();
    void set_clock_silent(bool silent);

    // The other meter's stream. Whenever it falls silent or starts anew, the expected rows will not come.
    void take_results(const Frame& frame);
    void set_meter_silent(bool silent);

    // The consumer's own rows, first in, first out.
    void add_row(std::int64_t time_ns);
    void stop_waiting_for_clock() { choose_until(latest_time_ns); }
    void stop_waiting();
    std::size_t ready_rows();
    Sample pop_row();

    /// The stream that the first row is waiting for, or null.
    const std::string* awaited() const;

private:
    /// A row that the other meter is expected to give. A row without a time stands for the end of that meter's stream.
    struct ExpectedRow {
        Sample sample;
        bool settled = false;
    };
    struct ClockSample {
        std::int64_t time_ns = 0;
        std::shared_ptr<ExpectedRow> expected;
    };
    struct Row {
        std::int64_t time_ns = 0;
        bool chosen = false;
        Flags age = 0;  ///< `missing` or `stale` if no sample fits; `expected` is then null
        std::shared_ptr<ExpectedRow> expected;
    };

    void choose(Row& row) const;
    void choose_until(std::int64_t time_ns);
    void settle_oldest(std::size_t count);

    std::size_t index_;
    std::int64_t max_age_ns_;
    ColumnReader reader_;
    ColumnFinder clock_;
    StreamTime clock_time_;
    bool clock_silent_ = false;
    bool meter_silent_ = false;

    History<ClockSample> clock_samples_;
    std::deque<std::shared_ptr<ExpectedRow>> outstanding_;
    std::deque<Row> rows_;
    std::size_t first_unchosen_ = 0;
    std::size_t ready_ = 0;
};

}  // namespace cellflow
