#pragma once

#include <deque>
#include <memory>

#include "tasks/lib/engine/column_reader.hpp"
#include "tasks/lib/engine/sample_chooser.hpp"
#include "tasks/lib/engine/sample_watches.hpp"

namespace cellflow {

/// A reading that comes from another meter, perhaps in another process.
///
/// That meter gives exactly one row for each sample of its clock, a measured variable. So the consumer watches that
/// clock itself, and works in two steps:
///  1. The chooser picks, for each of the consumer's rows, the clock sample that the row needs.
///  2. The consumer waits for the other meter's row for that very sample.
/// So how far one process runs ahead of another never enters a result. A row that is lost, or was never computed, is
/// `missing`; an older row never stands in for it.
class ComputedFeed {
public:
    /// A row that the other meter is expected to give. A row without a time stands for the end of that meter's stream.
    struct ExpectedRow {
        Sample sample;
        bool settled = false;  ///< the row has arrived, or will never arrive
    };
    struct ClockSample {
        std::int64_t time_ns = 0;
        std::shared_ptr<ExpectedRow> row;
    };

    ComputedFeed(std::size_t index, ColumnReader column_reader, InputTiming timing)
        : reading(index),
          reader(std::move(column_reader)),
          chooser(std::move(timing)),
          clock_(chooser.timing().clock) {}

    const std::string& meter() const { return reader.source().stream; }

    // The stream of the other meter's clock. `time_ns` is the time as the source published it.
    void open(const Frame& frame, std::string& /*problem*/) { clock_.open(frame); }
    void take_row(std::int64_t time_ns, std::size_t row);
    void expect_end();

    // The other meter's stream. Whenever that meter falls silent or starts anew, the expected rows will not come.
    void take_results(const Frame& frame);
    void set_meter_silent(bool silent);
    void stop_expecting_rows() { settle_oldest(outstanding_.size()); }

    /// Takes a row that the other meter gave before the consumer started.
    void take_earlier_result(const Frame& frame);

    // The consumer's own rows, first in, first out.
    std::size_t ready_rows();
    void describe_next(std::span<UsedSample> used) const { chooser.describe_chosen(used); }
    void pop(std::span<double> values, std::span<Flags> flags);

    /// Whether the oldest row has chosen its clock sample, and now waits for the other meter.
    bool awaits_meter() const { return ready_ < chooser.chosen_rows().size(); }

    std::size_t reading;  ///< its index among the consumer's readings
    ColumnReader reader;
    SampleChooser<ClockSample> chooser;
    SampleWatches watches;

private:
    void settle_oldest(std::size_t count);

    ColumnFinder clock_;
    bool meter_silent_ = false;
    std::deque<std::shared_ptr<ExpectedRow>> outstanding_;
    std::size_t ready_ = 0;
};

}  // namespace cellflow
