#pragma once

#include <cstdint>
#include <deque>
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

    /// Adds a row, and returns it for the caller to fill in from `word::dates` on. A step back in time of more than
    /// `hold_back_ns` begins a new run.
    Word* add(std::int64_t time_ns);

    /// Releases every row. The next row that is added begins a new run.
    void end_run();

    std::int64_t run() const { return run_; }

    /// Makes sure that the next row is in `run` or a later run, and ends the current run if necessary.
    void catch_up(std::int64_t run);

    /// Returns the oldest released row, or null if no row has been released.
    const Word* front() { return taken_ < taking_.size() || refill() ? &taking_[taken_] : nullptr; }
    /// Returns how many rows lie side by side in memory, from `front` on.
    std::size_t adjacent_rows() const { return (taking_.size() - taken_) / limits_.width; }
    void pop(std::size_t rows = 1) { taken_ += rows * limits_.width; }

private:
    struct Extent {
        std::uint64_t offset;
        std::size_t words;
    };

    void release_settled();
    void spill_released();
    bool refill();
    void drop_released();
    std::int64_t time_at(std::size_t row_start) const { return recent_[row_start + word::time].integer; }

    Limits limits_;
    SpillFile* spill_;
    std::int64_t run_ = 0;
    bool run_has_rows_ = false;
    std::int64_t newest_ns_ = 0;

    // The oldest rows are in `taking_`, the next in `spilled_`, and the newest in `recent_`.
    std::vector<Word> taking_;
    std::size_t taken_ = 0;
    std::deque<Extent> spilled_;
    /// Words before `first_` are discarded, words from `first_` to `held_` are released, and the rest are held back.
    std::vector<Word> recent_;
    std::size_t first_ = 0;
    std::size_t held_ = 0;
};

}  // namespace cellflow
