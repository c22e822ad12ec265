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
    bool is_suspect = false;             ///< the segment is one row, whose time is not judged yet
    std::shared_ptr<const Event> event;  ///< a reset, a replay or a mark; such a segment has no rows
    std::uint64_t next_sequence = 0;  ///< at an event: the number that the next frame of the clock's stream should have
};

/// What was wrong with a frame. Each text is empty if nothing was.
struct FrameProblems {
    std::string malformed;  ///< the frame breaks the wire contract, or its unit has changed
    std::string timing;     ///< a row's time is an outlier, or the clock has stepped back
};

/// Makes one row for each sample of a meter's clock, and gives the row a value for each reading.
///
/// Frames are taken in row by row, so nothing depends on how rows were batched. Rows leave in the order in which their
/// clock samples arrived, each when all its values are known and its time is judged.
class Aligner {
public:
    Aligner(const CellMeter& meter, const Cell& cell);

    /// Whether both aligners give the same rows for the same frames. A reload then keeps the old aligner.
    bool aligns_like(const Aligner& other) const;

    /// Goes on with a reloaded meter that aligns alike.
    void change_meter(const CellMeter& meter) { row_timeline_.change_settings(timeline_settings(meter)); }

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

    /// The number of the first frame of the clock's stream; 0 if there has been none, or if it had no number.
    std::uint64_t first_sequence() const { return first_sequence_; }

    /// The time of the last row, ready or not. Nothing before the first row, and after the stream's end.
    std::optional<std::int64_t> last_row_ns() const {
        const std::int64_t time_ns = row_timeline_.accepted_ns();
        return time_ns == before_all_time ? std::nullopt : std::optional(time_ns);
    }

    /// The usual interval of the rows, in this run or else in the last; 0 if it is not known.
    std::int64_t usual_ns() const { return row_timeline_.last_known_usual_ns(); }

    /// Whether the meter has any other input from a stream than a measured trigger.
    bool may_hold_inputs() const { return measured_.size() > 1 || !computed_.empty(); }

    /// Makes every row ready. Use the first when the data has ended, and the second when the data goes on.
    void stop_waiting();
    void abandon_waiting_rows();

    /// The next rows that are complete, no more than `most`; or a boundary without rows; or nothing.
    std::optional<Segment> next_ready(std::size_t most);

    /// Moves that many ready rows into a Block of `model`, with the verdicts on their times. Returns those times, which
    /// stay valid until the next frame. Appends the holdings that the rows show.
    std::span<const std::int64_t> pop(std::size_t count, const Model& model, Block& rows,
                                      std::vector<InputHolding>& holdings);

    /// Whether the last row is suspect, and waits for the next.
    bool awaits_verdict() const { return row_timeline_.is_waiting(); }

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

    /// A measured stream that gives the meter's rows or any of its samples their times.
    struct Stream {
        std::string name;
        Timeline timeline;
        std::int64_t agreed_set_back_ns = 0;  ///< by this much its clock lay behind the meter's when either restarted
    };

    std::int64_t row_time_of(std::int64_t published_ns) const {
        return published_ns == before_all_time ? before_all_time : shifted(published_ns, row_shift_ns_);
    }

    Stream& stream_named(const std::string& name);
    StreamRow judge_stream_row(Stream& stream, std::int64_t published_ns, FrameProblems& problems);
    void compare_clocks();
    bool take_rows_at_once(const Frame& frame, Stream& stream, SamplePool& pool);
    void take_clock_row(const Frame& frame, std::size_t row, std::int64_t published_ns);
    void judge_row(const Frame& frame, std::int64_t time_ns);
    void settle_suspect_row(const RowTime& verdict);
    void stop_waiting_for_verdict();
    void add_to_segment(const Frame& frame, std::size_t rows);
    void take_verdict(const RowTime& verdict, std::int64_t time_ns, Segment& segment);
    void end_stream(const std::string& stream, const Frame& frame);
    void restart_timeline(const std::string& stream);
    void set_clock_silent(bool silent);

    ColumnFinder clock_;
    std::int64_t row_shift_ns_;
    std::int64_t max_age_ns_;      ///< of the trigger
    std::vector<Stream> streams_;  ///< the first is that of the meter's clock
    Timeline row_timeline_;        ///< of the clock's samples, which may be fewer than the rows of its stream
    std::uint64_t first_sequence_ = 0;
    std::uint64_t last_sequence_ = 0;
    std::vector<MeasuredFeed> measured_;
    std::vector<ComputedFeed> computed_;

    Segment before_next_row_{.time_restarts = true, .source_restarts = true, .forget_rows = true};
    std::vector<std::int64_t> time_ns_;
    std::size_t popped_ = 0;
    std::uint64_t dropped_rows_ = 0;  ///< the rows that came before those in `time_ns_`
    std::uint64_t judged_rows_ = 0;
    std::deque<std::pair<std::uint64_t, RowTime>> unusual_times_;  ///< of the rows that are not ordinary, by number
    std::int64_t suspect_ns_ = 0;                                  ///< the time of the row that waits for its verdict
    std::int64_t stream_ns_at_suspect_row_ = 0;                    ///< how far the clock's stream had come by that row
    std::deque<Segment> segments_;

    // The feeds that read the current frame.
    std::vector<MeasuredFeed*> open_measured_;
    std::vector<ComputedFeed*> open_computed_;
};

}  // namespace cellflow
