#include "tasks/lib/formats/time_range.hpp"

#include <utility>

#include "tasks/lib/formats/rows.hpp"

namespace cellflow {

bool TimeRange::resolve(const Frame& frame) {
    if (frame.rows() == 0 || is_everything() || std::exchange(is_resolved_, true)) return false;
    if (from_) first_ns_ = from_->resolve(frame.time_ns[0]);
    if (to_) last_ns_ = to_->resolve(frame.time_ns[0]);
    if (first_ns_ > last_ns_) refuse("--from lies after --to");
    return true;
}

void TimeRange::pass_on(const Frame& frame, const std::function<void(const Frame&)>& take) const {
    if (is_everything() || frame.rows() == 0) return take(frame);
    Frame part;
    if (frame.restart && !contains(frame.time_ns[0]))
        take({.dates = frame.dates, .replayed = frame.replayed, .restart = true, .complete_until_ns = -latest_time_ns});
    for (std::size_t first = 0, last = 0; first < frame.rows(); first = last + 1) {
        for (last = first; last < frame.rows() && contains(frame.time_ns[last]);) ++last;
        if (last == first) continue;
        copy_rows(frame, first, last, part);
        part.sequence = 0;
        take(part);
    }
    if (frame.end && !contains(frame.time_ns.back()))
        take({.dates = frame.dates, .end = true, .replayed = frame.replayed});
}

}  // namespace cellflow
