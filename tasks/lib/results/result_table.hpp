#pragma once

#include <array>
#include <cstdint>
#include <functional>
#include <memory>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "proto/frame.hpp"
#include "tasks/lib/os/output_file.hpp"
#include "tasks/lib/os/worker_thread.hpp"
#include "tasks/lib/results/row_queue.hpp"

namespace cellflow {

/// A stream's part of the result table.
struct TableStream {
    std::string name;
    std::vector<Column> columns;    ///< names and units, without values
    std::int64_t hold_back_ns = 0;  ///< the longest delay of a late sample; a longer step back in time begins a new run
};

using TakeLines = std::function<void(std::span<const Word> lines, bool dates)>;

/// Writes streams side by side as CSV, in order of run and time. The output depends only on each stream's rows: not on
/// how the rows were split into frames, nor on how the streams were interleaved.
///
/// A stream begins a new run at `restart`, after `end`, when its sequence number falls, and when its time steps back by
/// more than `hold_back_ns`. With `source_runs_on`, a `restart` only keeps the rows in their order. The table's first
/// row decides whether times are printed as dates.
class ResultTable {
public:
    /// The streams are in column order. `output` must outlive the table, and the caller must commit `output`.
    ResultTable(const std::vector<TableStream>& streams, OutputFile& output);

    /// Gives the lines to `take_lines`, on another thread, in the form that `TablePrinter::print` describes.
    ResultTable(const std::vector<TableStream>& streams, TakeLines take_lines);
    ~ResultTable();

    /// Adds the frame's rows. A stream that is not in the table is ignored. Throws if earlier rows could not be
    /// written.
    void take(std::string_view stream, const Frame& frame);

    /// Call `carry_on` when a meter has been started or changed while its source kept running. The meter's next rows
    /// then join the other streams' current run. An empty name applies to every stream, and each stream stays in its
    /// own run.
    void carry_on(std::string_view stream);

    /// Writes all remaining rows, and throws if any row could not be written.
    void finish();

private:
    class Merger;
    static constexpr std::size_t most_waiting_batches = 4;

    void post_batch();

    std::unique_ptr<Merger> merger_;  ///< used only on the worker's thread
    /// The batches are used in turn, so that their frames keep their memory.
    std::array<std::vector<Message>, most_waiting_batches + 2> batches_;
    std::size_t batches_posted_ = 0;
    std::size_t batch_size_ = 0;  ///< in frames
    std::size_t batch_words_ = 0;
    // The worker is the last member, so that its thread stops before the members that it uses are destroyed.
    WorkerThread worker_{most_waiting_batches};
};

}  // namespace cellflow
