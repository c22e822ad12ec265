#include "tasks/lib/engine/value_history.hpp"

#include <algorithm>
#include <utility>

namespace cellflow {

void ValueHistory::join_oldest_rows() {
    if (stretch_count_ >= next_joining_) join_stretches();
    if (stretch_count_ == stretches_.size()) stretches_.push_back({.range = ValueRange(channels_)});
    Stretch& stretch = stretches_[stretch_count_++];
    stretch.from_ns = times_ns_[0];
    stretch.to_ns = times_ns_[rows_in_new_stretch - 1];
    std::ranges::fill(stretch.range.least, HUGE_VAL);
    std::ranges::fill(stretch.range.greatest, -HUGE_VAL);
    for (std::size_t i = 0; i < rows_in_new_stretch; ++i) stretch.range.include(row(i), row(i));
    std::shift_left(std::begin(times_ns_), std::end(times_ns_), rows_in_new_stretch);
    std::shift_left(values_.begin(), values_.end(), static_cast<std::ptrdiff_t>(rows_in_new_stretch * channels_));
    rows_ -= rows_in_new_stretch;
}

/// Two stretches are joined if they are together no longer than their distance from the nearer end of the data.
void ValueHistory::join_stretches() {
    std::size_t kept = std::min<std::size_t>(stretch_count_, 1);
    for (std::size_t i = 1; i < stretch_count_; ++i) {
        Stretch& last = stretches_[kept - 1];
        const Stretch& next = stretches_[i];
        const std::int64_t distance_ns = std::min(last.from_ns - stretches_[0].from_ns, times_ns_[0] - next.to_ns);
        if (next.to_ns - last.from_ns <= distance_ns) {
            last.to_ns = next.to_ns;
            last.range.include(next.range.least, next.range.greatest);
        } else if (kept++ != i) {
            std::swap(stretches_[kept - 1], stretches_[i]);
        }
    }
    stretch_count_ = kept;
    next_joining_ = kept + kept / 2 + 8;
}

void ValueHistory::widen(std::int64_t from_ns, std::int64_t to_ns, ValueRange& range) const {
    for (std::size_t i = rows_; i-- > 0;) {
        if (times_ns_[i] <= to_ns) range.include(row(i), row(i));
        if (times_ns_[i] <= from_ns) return;
    }
    for (std::size_t i = stretch_count_; i-- > 0;) {
        const Stretch& stretch = stretches_[i];
        if (stretch.from_ns <= to_ns) range.include(stretch.range.least, stretch.range.greatest);
        if (stretch.from_ns <= from_ns) return;
    }
}

ValueRange ValueHistory::recent() const {
    ValueRange range(channels_);
    for (std::size_t i = rows_ - std::min(rows_, rows_in_new_stretch); i < rows_; ++i) range.include(row(i), row(i));
    return range;
}

}  // namespace cellflow
