#include "tasks/lib/engine/value_history.hpp"

#include <algorithm>
#include <utility>

#include "proto/frame.hpp"

namespace cellflow {

void ValueHistory::add(const OrdinaryRows& rows) {
    for (std::size_t next = 1; next < rows.time_ns.size();) {
        if (rows_ == most_rows) join_oldest_rows();
        const std::size_t count = std::min(most_rows - rows_, rows.time_ns.size() - next);
        for (std::size_t k = 0; k < channels_; ++k)
            std::copy_n(rows.values[k] + next, count, &values_[k * most_rows + rows_]);
        for (std::size_t i = 0; i < count; ++i) times_ns_[rows_++] = shifted(rows.time_ns[next++], rows.shift_ns);
    }
}

void ValueHistory::include_rows(std::size_t first, std::size_t end, ValueRange& range) const {
    for (std::size_t k = 0; k < channels_; ++k) {
        const double* const values = &values_[k * most_rows];
        double least = range.least[k];
        double greatest = range.greatest[k];
#pragma omp simd reduction(min : least) reduction(max : greatest)
        for (std::size_t i = first; i < end; ++i) {
            least = values[i] < least ? values[i] : least;
            greatest = values[i] > greatest ? values[i] : greatest;
        }
        range.least[k] = least;
        range.greatest[k] = greatest;
    }
}

void ValueHistory::join_oldest_rows() {
    if (stretch_count_ >= next_joining_) join_stretches();
    if (stretch_count_ == stretches_.size()) stretches_.push_back({.range = ValueRange(channels_)});
    Stretch& stretch = stretches_[stretch_count_++];
    stretch.from_ns = times_ns_[0];
    stretch.to_ns = times_ns_[rows_in_new_stretch - 1];
    std::ranges::fill(stretch.range.least, HUGE_VAL);
    std::ranges::fill(stretch.range.greatest, -HUGE_VAL);
    include_rows(0, rows_in_new_stretch, stretch.range);
    std::shift_left(std::begin(times_ns_), std::end(times_ns_), rows_in_new_stretch);
    std::shift_left(values_.begin(), values_.end(), static_cast<std::ptrdiff_t>(rows_in_new_stretch));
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
    const auto rows_until = [&](std::int64_t time_ns) -> std::size_t {
        return std::upper_bound(times_ns_, times_ns_ + rows_, time_ns) - times_ns_;
    };
    const std::size_t rows_before = rows_until(from_ns);
    include_rows(std::max<std::size_t>(rows_before, 1) - 1, rows_until(to_ns), range);
    if (rows_before > 0) return;
    for (std::size_t i = stretch_count_; i-- > 0;) {
        const Stretch& stretch = stretches_[i];
        if (stretch.from_ns <= to_ns) range.include(stretch.range.least, stretch.range.greatest);
        if (stretch.from_ns <= from_ns) return;
    }
}

ValueRange ValueHistory::recent() const {
    ValueRange range(channels_);
    include_rows(rows_ - std::min(rows_, rows_in_new_stretch), rows_, range);
    return range;
}

}  // namespace cellflow
