#pragma once

#include <deque>

#include "tasks/lib/engine/computed_feed.hpp"
#include "tasks/lib/engine/measured_feed.hpp"

namespace cellflow {

/// Rows of one meter that belong together, with what happens just before and after them.
struct Segment {
    std::size_t rows = 0;
    bool dates = false;
    bool time_restarts = false;          ///< the first row's time may lie before the times of earlier rows
    bool source_restarts = false;        ///< the source has restarted before the first row
    bool forget_rows = false;            ///< a filter must forget all earlier rows
    bool end = false;                    ///< the stream ends after these rows
    std::shared_ptr<const Event> event;  ///< a reset, a replay or a mark; such a segment has no rows
    std::uint64_t next_sequence = 0;  ///< at an event: the number that the next frame of the clock's stream should have
};

/// What was wrong with a frame. Each text is empty if nothing was.
struct FrameProblems {
    std::string malformed;  ///< the frame breaks the wire contract, or its unit has changed
    std::string timing;     ///< a row is late, repeats a time, or begins a new run
};

/// Makes one row for each sample of a meter's clock, and gives the row a value for each reading.
///
/// Frames are taken in row by row, so nothing depends on how rows were batched. Rows leave in the order in which their
/// clock samples arrived, each when all its values are known.
class Aligner {
public:
    Aligner(const CellMeter& meter, const Cell& cell);

    /// Whether both aligners give the same rows for the same frames. A reload then keeps the old aligner.
    bool aligns_like(const Aligner& other) const;

    /// Becomes a copy of `fresh`, which has taken no frame, but stays in its run. No row may be waiting.
    void rewire(const Aligner& fresh);

    /// Every stream whose frames the aligner must be given.
    std::vector<std::string> streams() const;

    /// `restarted` means that the stream's sequence numbers have reset.
    void take_measured(const std::string& stream, const Frame& frame, bool restarted, SamplePool& pool,
                       FrameProblems& problems);
    void take_computed(const std::string& meter, const Frame& frame);

    /// Takes a sample that arrived before this aligner existed. The sample gives no row.
    void take_held_sample(const HeldSample& sample);

    void set_silent(const std::string& stream, bool silent);

    /// Forgets the samples of a measured stream. If it is the clock's stream, the next row begins a new run.
    void restart_stream(const std::string& stream);

    /// Puts an event between the rows so far and the rows to come.
    void add_event(const Event& event) {
        segments_.push_back({.event = std::make_shared<const Event>(event), .next_sequence = last_sequence_ + 1});
    }

    /// Call this at a reset. A dropout before the reset then makes no later row uncertain.
    void forget_popped_rows() {
        for_each_feed([](auto& feed) { feed.watches.dropouts.forget_rows(); });
    }

    /// The number of the first frame of the clock's stream; 0 if there has been none, or if it had no number.
    std::uint64_t first_sequence() const { return first_sequence_; }

    /// The time of the last row, ready or not. Nothing before the first row, and after the stream's end.
    std::optional<std::int64_t> last_row_ns() const {
        return newest_row_ns_ == before_all_time ? std::nullopt : std::optional(newest_row_ns_);
    }

    /// Makes every row ready. Use the first when the data has ended, and the second when the data goes on.
    void stop_waiting();
    void abandon_waiting_rows();

    /// The next rows that are complete, no more than `most`; or a boundary without rows; or nothing.
    std::optional<Segment> next_ready(std::size_t most);

    /// Moves that many ready rows into a Block of `model`. Returns their times, which stay valid until the next frame.
    std::span<const std::int64_t> pop(std::size_t count, const Model& model, Block& rows);

    /// Only a meter with an input that reads late has this watch.
    const std::optional<EarlyEndWatch>& early_ends() const { return early_ends_; }

    /// Appends the streams that the oldest row is waiting for.
    void add_awaited(std::vector<std::string>& streams) const;

private:
    template <typename Visit>
    void for_each_feed(const Visit& visit) {
        for (MeasuredFeed& feed : measured_) {
            if (!feed.has_taken_frame) visit(feed);
        }
        for (ComputedFeed& feed : computed_) visit(feed);
    }

    bool take_rows_at_once(const Frame& frame, SamplePool& pool);
    void add_to_segment(const Frame& frame, std::size_t rows);
    void take_clock_row(const Frame& frame, std::size_t row, std::int64_t published_ns, FrameProblems& problems);
    void add_row(const Frame& frame, std::int64_t time_ns, bool is_last_time);
    void end_stream(const std::string& stream, const Frame& frame);
    void set_clock_silent(bool silent);

    ColumnFinder clock_;
    std::int64_t row_shift_ns_;
    StreamTime clock_time_;
    std::int64_t newest_row_ns_ = before_all_time;
    std::uint64_t first_sequence_ = 0;
    std::uint64_t last_sequence_ = 0;
    std::vector<MeasuredFeed> measured_;
    std::vector<ComputedFeed> computed_;
    std::optional<EarlyEndWatch> early_ends_;

    Segment before_next_row_{.time_restarts = true, .source_restarts = true, .forget_rows = true};
    std::vector<std::int64_t> time_ns_;
    std::size_t popped_ = 0;
    std::deque<Segment> segments_;

    // The feeds that read the current frame.
    std::vector<MeasuredFeed*> open_measured_;
    std::vector<ComputedFeed*> open_computed_;
};

}  // namespace cellflow
