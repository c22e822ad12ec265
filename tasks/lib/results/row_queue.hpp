#pragma once

#include <cstdint>
#include <deque>
#include <string>
#include <vector>

#include "tasks/lib/os/spill_file.hpp"

namespace cellflow {

/// Rows lie end to end as runs of words, so that they can be moved, and spilled, as bytes.
union Word {
    std::int64_t integer;
    double number;
    const std::string* text;
};

/// The words of one stream's row.
namespace word {
inline constexpr std::size_t run = 0;
inline constexpr std::size_t time = 1;
inline constexpr std::size_t dates = 2;
inline constexpr std::size_t status = 3;
inline constexpr std::size_t values = 4;  ///< one for each column
}  // namespace word

/// One stream's rows, in order of run and time. A row is held back until no late one can still come before it. What
/// comes out depends on the rows that went in alone, not on when they are taken.
class RowQueue {
public:
    struct Limits {
        std::size_t width;  ///< words in a row
        std::int64_t hold_back_ns;
        std::size_t memory_words;  ///< for the rows held back, and as much again for those that wait to be taken
    };

    RowQueue(const Limits& limits, SpillFile& spill);

    /// Returns the row to fill in from `word::dates` on. A step back beyond the hold-back begins a new run.
    Word* add(std::int64_t time_ns);

    /// Releases every row. The next to be added begins a new run.
    void end_run();

    std::int64_t run() const { return run_; }

    /// Ends this run, if that is what it takes for the next row to be in `run` or later.
    void catch_up(std::int64_t run);

    /// The oldest released row, or null.
    const Word* front() { return taken_ < taking_.size() || refill() ? &taking_[taken_] : nullptr; }
    void pop() { taken_ += limits_.width; }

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

    // From the oldest rows to the newest.
    std::vector<Word> taking_;
    std::size_t taken_ = 0;
    std::deque<Extent> spilled_;
    std::vector<Word> recent_;  ///< gone before `first_`, released before `held_`
    std::size_t first_ = 0;
    std::size_t held_ = 0;
};

}  // namespace cellflow
