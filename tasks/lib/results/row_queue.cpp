#include "tasks/lib/results/row_queue.hpp"

namespace cellflow {

RowQueue::RowQueue(const Limits& limits, SpillFile& spill) : limits_(limits), spill_(&spill) {}

Word* RowQueue::add(std::int64_t time_ns) {
    if (run_has_rows_ && newest_ns_ - time_ns > limits_.hold_back_ns) end_run();
    if (!run_has_rows_ || time_ns > newest_ns_) newest_ns_ = time_ns;
    run_has_rows_ = true;
    release_settled();
    if (held_ - first_ > limits_.memory_words) spill_released();

    std::size_t place = recent_.size();
    while (place > held_ && time_at(place - limits_.width) > time_ns) place -= limits_.width;
    Word* row = &*recent_.insert(recent_.begin() + static_cast<std::ptrdiff_t>(place), limits_.width, Word{});
    row[word::run].integer = run_;
    row[word::time].integer = time_ns;
    return row;
}

void RowQueue::end_run() {
    held_ = recent_.size();
    if (run_has_rows_) ++run_;
    run_has_rows_ = false;
}

void RowQueue::catch_up(std::int64_t run) {
    if (run <= run_) return;
    end_run();
    run_ = run;
}

void RowQueue::release_settled() {
    while (held_ < recent_.size() &&
           (newest_ns_ - time_at(held_) >= limits_.hold_back_ns || recent_.size() - held_ > limits_.memory_words)) {
        held_ += limits_.width;
    }
}

void RowQueue::spill_released() {
    const std::size_t words = held_ - first_;
    spilled_.push_back(
        {spill_->append({reinterpret_cast<const char*>(&recent_[first_]), words * sizeof(Word)}), words});
    drop_released();
}

bool RowQueue::refill() {
    taken_ = 0;
    if (spilled_.empty()) {
        taking_.assign(recent_.data() + first_, recent_.data() + held_);
        drop_released();
    } else {
        const Extent extent = spilled_.front();
        spilled_.pop_front();
        taking_.resize(extent.words);
        spill_->read(extent.offset, reinterpret_cast<char*>(taking_.data()), extent.words * sizeof(Word));
    }
    return !taking_.empty();
}

/// Discards the released rows. The held rows are moved to the front only when at least as many rows have been
/// discarded, so that the average cost for each row stays constant.
void RowQueue::drop_released() {
    first_ = held_;
    if (first_ < recent_.size() - first_) return;
    recent_.erase(recent_.begin(), recent_.begin() + static_cast<std::ptrdiff_t>(first_));
    first_ = held_ = 0;
}

}  // namespace cellflow
