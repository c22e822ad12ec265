#pragma once

#include <set>
#include <string>
#include <vector>

#include "proto/frame.hpp"
#include "tasks/lib/results/row_queue.hpp"

namespace cellflow {

/// Turns one stream's frames into the rows of its part of the result table.
class StreamRows {
public:
    StreamRows(std::vector<Column> columns, const RowQueue::Limits& limits, SpillFile& spill);

    void take(const Frame& frame);

    /// Ignores `restart` in the next frame that has rows, so that the flag does not begin a new run.
    void carry_on() { carries_on_ = true; }

    /// Returns the queue of rows. A row's `word::status` points to StatusCells that live as long as this object.
    RowQueue& queue() { return queue_; }

private:
    void match_columns(const Frame& frame);
    const StatusCells* status_cells(const Frame& frame, std::size_t row);

    std::vector<Column> columns_;
    std::vector<const Column*> sources_;  ///< for each of `columns_`, the matching column of the current frame, or null
    RowQueue queue_;
    std::uint64_t sequence_ = 0;
    bool carries_on_ = false;
    std::set<StatusCells> status_cells_;
};

}  // namespace cellflow
