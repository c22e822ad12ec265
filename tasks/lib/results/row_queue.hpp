#pragma once

#include <cstdint>
#include <deque>
#include <span>
#include <string>
#include <tuple>
#include <vector>

#include "tasks/lib/os/spill_file.hpp"

namespace cellflow {

/// The finished CSV cells for the status of a stream's row, and for the status of its totals.
struct StatusCells {
    std::string row;
    std::string totals;  ///< empty if the row has no total

    friend bool operator<(const StatusCells& a, const StatusCells& b) {
        return std::tie(a.row, a.totals) < std::tie(b.row, b.totals);
    }
};

/// One field of a row. Rows are stored as consecutive words, so that they can be moved and written to disk as bytes.
union Word {
    std::int64_t integer;
    double number;
    const StatusCells* status;
};

/// The index of each word within one stream's row.
namespace word {
inline constexpr std::size_t run = 0;
inline constexpr std::size_t time = 1;
inline constexpr std::size_t dates = 2;
inline constexpr std::size_t status = 3;
inline constexpr std::size_t values = 4;  ///< the first value; each column has one value
}  // namespace word

/// Queues one stream's rows in order of run and time. A row is held back until no late row can still come before it.
/// The output depends only on the rows that were added, not on when the rows are taken.
class RowQueue {
public:
    struct Limits {
        std::size_t width;  ///< words in a row
        std::int64_t hold_back_ns;
        /// The memory limit for held rows; released rows that wait to be taken may use the same amount again.
        std::size_t memory_words;
    };

    RowQueue(const Limits& limits, SpillFile& spill);

    /// Adds the first of these rows, and those after it for as long as they are in order. Returns the rows that it has
    /// added, for the caller to fill in from `word::dates` on. A step back in time of more than `hold_back_ns` begins a
    /// new run.
    std::span<Word> add(std::span<const std::int64_t> time_ns);

    /// Releases every row. The next row that is added begins a new run.
    void end_run();

    /// Releases every row, so that the next row, at this time, comes after them. It begins a new run, unless the time
    /// only steps back by up to `hold_back_ns`: the other streams' rows then stay beside those of this stream.
    void step_back_to(std::int64_t time_ns);

    std::int64_t run() const { return run_; }

    /// Makes sure that the next row is in `run` or a later run, and ends the current run if necessary.
    void catch_up(std::int64_t run);

    /// The oldest released rows that lie side by side in memory. They are valid until the next `add` or `pop`.
    std::span<const Word> front() {
        if (taken_ == taking_.size() && !spilled_.empty()) read_spilled();
        if (taken_ < taking_.size()) return std::span(taking_).subspan(taken_);
        return std::span(recent_).subspan(first_, held_ - first_);
    }

    void pop(std::size_t rows = 1) { (taken_ < taking_.size() ? taken_ : first_) += rows * limits_.width; }

private:
    struct Extent {
        std::uint64_t offset;
        std::size_t words;
    };

    void release_settled(std::size_t end);
    void make_room();
    void read_spilled();
    std::int64_t time_at(std::size_t row_start) const { return recent_[row_start + word::time].integer; }

    Limits limits_;
    SpillFile* spill_;
    std::int64_t run_ = 0;
    bool run_has_rows_ = false;
    std::int64_t newest_ns_ = 0;

    // The oldest rows are in `taking_`, which is read back from disk. The next are in `spilled_`, and the newest in
    // `recent_`.
    std::vector<Word> taking_;
    std::size_t taken_ = 0;
    std::deque<Extent> spilled_;
    /// Words before `first_` are discarded, words from `first_` to `held_` are released, and the rest are held back.
    std::vector<Word> recent_;
    std::size_t first_ = 0;
    std::size_t held_ = 0;
};

}  // namespace cellflow
