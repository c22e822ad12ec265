#include "tasks/lib/results/row_queue.hpp"

#include <algorithm>
#include <utility>

namespace cellflow {

RowQueue::RowQueue(const Limits& limits, SpillFile& spill) : limits_(limits), spill_(&spill) {}

std::span<Word> RowQueue::add(std::span<const std::int64_t> time_ns) {
    if (run_has_rows_ && newest_ns_ - time_ns[0] > limits_.hold_back_ns) end_run();
    const bool is_late = run_has_rows_ && time_ns[0] < newest_ns_;
    const std::size_t rows = is_late ? 1 : std::ranges::is_sorted_until(time_ns) - time_ns.begin();
    if (!is_late) newest_ns_ = time_ns[rows - 1];
    run_has_rows_ = true;
    make_room();

    const std::size_t width = limits_.width;
    std::size_t place = recent_.size();
    if (is_late) {
        release_settled(place);
        while (place > held_ && time_at(place - width) > time_ns[0]) place -= width;
    }
    recent_.resize(recent_.size() + rows * width);
    std::shift_right(recent_.data() + place, recent_.data() + recent_.size(),
                     static_cast<std::ptrdiff_t>(rows * width));
    for (std::size_t row = 0; row < rows; ++row) {
        recent_[place + row * width + word::run].integer = run_;
        recent_[place + row * width + word::time].integer = time_ns[row];
    }
    if (!is_late) release_settled(recent_.size() - width);
    return std::span(recent_).subspan(place, rows * width);
}

void RowQueue::end_run() {
    held_ = recent_.size();
    if (run_has_rows_) ++run_;
    run_has_rows_ = false;
}

void RowQueue::step_back_to(std::int64_t time_ns) {
    if (newest_ns_ - time_ns > limits_.hold_back_ns) return end_run();
    held_ = recent_.size();
    newest_ns_ = time_ns;
}

void RowQueue::catch_up(std::int64_t run) {
    if (run <= run_) return;
    end_run();
    run_ = run;
}

/// Releases the rows before the word `end` that are too old for a late row to come before them, or that need too much
/// memory.
void RowQueue::release_settled(std::size_t end) {
    while (held_ < end && (newest_ns_ - time_at(held_) >= limits_.hold_back_ns || end - held_ > limits_.memory_words))
        held_ += limits_.width;
}

/// Moves released rows to disk if too many wait. The other rows are moved to the front only when half as many have been
/// discarded, so that the average cost for each row stays constant.
void RowQueue::make_room() {
    if (const std::size_t words = held_ - first_; words > limits_.memory_words) {
        spilled_.push_back(
            {spill_->append({reinterpret_cast<const char*>(&recent_[first_]), words * sizeof(Word)}), words});
        first_ = held_;
    }
    if (2 * first_ < recent_.size() - first_) return;
    recent_.erase(recent_.begin(), recent_.begin() + static_cast<std::ptrdiff_t>(first_));
    held_ -= std::exchange(first_, 0);
}

void RowQueue::read_spilled() {
    const Extent extent = spilled_.front();
    spilled_.pop_front();
    taken_ = 0;
    taking_.resize(extent.words);
    spill_->read(extent.offset, reinterpret_cast<char*>(taking_.data()), extent.words * sizeof(Word));
}

}  // namespace cellflow
