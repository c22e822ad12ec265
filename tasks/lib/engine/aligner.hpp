#pragma once

#include <deque>

#include "plugins/registry/cell/cell.hpp"
#include "tasks/lib/engine/computed_feed.hpp"
#include "tasks/lib/engine/measured_feed.hpp"

namespace cellflow {

/// Rows of one meter that belong together, with what happens just before and after them.
struct Segment {
    std::size_t rows = 0;
    bool dates = false;
    bool replayed = false;
    bool restart = false;                   ///< they begin a new run
    bool end = false;                       ///< the stream ends after them
    Event::Kind event = Event::Kind::none;  ///< a `reset` or `replay` before them
};

/// Makes one row for each sample of a meter's clock, and gives it a value for each reading.
///
/// Frames are taken in row by row, so nothing depends on how rows were batched. A row's measured values are fixed when
/// its clock sample arrives. It then waits, in order, for its computed ones.
class Aligner {
public:
    /// The meter's model must outlive this.
    Aligner(const CellMeter& meter, const Cell& cell);

    /// Every stream whose frames the aligner must be given.
    std::vector<std::string> streams() const;

    /// `restarted` means that the stream's sequence numbers have reset. A fault in the frame is described in `problem`.
    void take_measured(const std::string& stream, const Frame& frame, bool restarted, std::string& problem);
    void take_computed(const std::string& meter, const Frame& frame);

    void set_silent(const std::string& stream, bool silent);
    void take_totals_event(Event::Kind kind);

    /// Stops waiting for anything, so that every row is ready.
    void stop_waiting();

    /// The next rows that are complete, no more than `most`; or a boundary without rows; or nothing.
    std::optional<Segment> next_ready(std::size_t most);

    /// Moves that many ready rows into a Block, and returns their times, which stay valid until the next call.
    std::span<const std::int64_t> pop(std::size_t count, Block& rows);

    /// Appends the streams that the oldest row is waiting for.
    void add_awaited(std::vector<std::string>& streams) const;

private:
    /// The waiting rows' values of one measured reading.
    struct Held {
        MeasuredFeed feed;
        std::vector<double> values;
        std::vector<Flags> flags;
    };

    void restart_clock();
    void restart_stream(const std::string& stream);
    void add_row(const Frame& frame, std::int64_t time_ns);
    void drop_popped_rows();

    ColumnFinder clock_;
    StreamTime clock_time_;
    std::int64_t last_row_ns_ = before_all_time;
    bool restart_ = true;
    std::vector<Slot> slots_;  ///< of each reading
    std::vector<Held> measured_;
    std::vector<ComputedFeed> computed_;

    std::vector<std::int64_t> time_ns_;
    std::size_t popped_ = 0;
    std::deque<Segment> segments_;

    std::vector<MeasuredFeed*> open_measured_;
    std::vector<ComputedFeed*> open_computed_;
};

}  // namespace cellflow
