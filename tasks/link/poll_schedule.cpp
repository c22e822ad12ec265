#include "tasks/link/poll_schedule.hpp"

namespace cellflow {

std::size_t PollSchedule::next() const {
    return std::ranges::min_element(entries_, {}, &Entry::due) - entries_.begin();
}

std::uint64_t PollSchedule::take_turn(std::size_t source, Instant now) {
    Entry& entry = entries_[source];
    const std::int64_t missed = std::max<std::int64_t>(0, (now - entry.due) / entry.period);
    // The first poll comes at any moment. A very short first step would make the usual steps look like gaps.
    const bool is_first = entry.due.time_since_epoch() % entry.period != Clock::duration::zero();
    const Instant earliest = std::max(now, entry.due) + (is_first ? entry.period / 2 : Clock::duration::zero());
    entry.due = Instant((earliest.time_since_epoch() / entry.period + 1) * entry.period);
    return missed;
}

void PollSchedule::take_no_answer(std::size_t source, Clock::duration cost, Instant now) {
    const bool is_shared = entries_.size() > 1;
    entries_[source].backoff.take_failure(now, (is_shared ? 4 : 1) * cost, (is_shared ? 9 : 4) * cost);
}

}  // namespace cellflow
