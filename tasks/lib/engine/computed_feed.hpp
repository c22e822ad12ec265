#pragma once

#include <deque>
#include <memory>
#include <set>

#include "plugins/registry/block.hpp"
#include "tasks/lib/engine/column_reader.hpp"
#include "tasks/lib/engine/sample_chooser.hpp"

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
        bool settled = false;      ///< the row has arrived, or will never arrive
        std::uint64_t number = 0;  ///< counts the expected rows
    };
    struct ClockSample {
        std::int64_t time_ns = 0;
        std::shared_ptr<ExpectedRow> row;
    };

    ComputedFeed(std::size_t index, const std::string& name, ColumnReader column_reader, InputTiming timing)
        : reading(index),
          reader(std::move(column_reader)),
          chooser(std::move(timing)),
          holdings(index, name, chooser.timing()),
          clock_(chooser.timing().clock) {}

    const std::string& meter() const { return reader.source().stream; }

    // The stream of the other meter's clock.
    void open(const Frame& frame, std::string& /*problem*/) { clock_.open(frame); }
    void take_row(const StreamRow& row, std::size_t index);
    void expect_end();

    // The other meter's stream. Whenever that meter falls silent or starts anew, the expected rows will not come.
    void take_results(const Frame& frame);
    void set_meter_silent(bool silent);
    void stop_expecting_rows() { settle_oldest(outstanding_.size()); }

    /// Takes a row that the other meter gave before the consumer started.
    void take_earlier_result(const Frame& frame);

    // The consumer's own rows, first in, first out.
    std::size_t ready_rows();
    /// As in MeasuredFeed. The holdings include those of the other meter's own inputs.
    void pop(Block& rows, Slot slot, std::vector<InputHolding>& found);

    /// Whether the oldest row has chosen its clock sample, and now waits for the other meter.
    bool awaits_meter() const { return ready_ < chooser.chosen_rows().size(); }

    std::size_t reading;  ///< its index among the consumer's readings
    ColumnReader reader;
    SampleChooser<ClockSample> chooser;
    HoldingFinder holdings;

private:
    void keep_upstream(std::uint64_t row_number, const InputHolding& holding);
    void settle_oldest(std::size_t count);
    void keep_holding(const Frame& frame, const Holding& holding, std::uint64_t row_number);

    ColumnFinder clock_;
    bool meter_silent_ = false;
    std::deque<std::shared_ptr<ExpectedRow>> outstanding_;
    std::size_t ready_ = 0;
    std::uint64_t expected_rows_ = 0;

    /// The other meter's holdings, each with the number of its row. They pass on when a row uses that row or a later
    /// one.
    std::deque<std::pair<std::uint64_t, InputHolding>> upstream_;
    std::set<std::string> upstream_causes_;
    double last_value_ = 0;  ///< the other meter's last sound value, in its own unit
};

}  // namespace cellflow
