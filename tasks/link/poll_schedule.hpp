#pragma once

#include <algorithm>
#include <chrono>
#include <cstdint>
#include <vector>

#include "tasks/lib/os/clock.hpp"

namespace cellflow {

/// When to try again after a failure: at once after the first, and then after a wait that doubles each time.
class Backoff {
public:
    void take_failure(Instant now, Clock::duration first_wait, Clock::duration longest_wait) {
        next_try_ = now + wait_;
        wait_ = std::min(std::max(2 * wait_, first_wait), longest_wait);
    }
    void take_success() { *this = {}; }

    Instant next_try() const { return next_try_; }

private:
    Instant next_try_;
    Clock::duration wait_{};
};

/// The waits between attempts to connect.
inline constexpr std::chrono::milliseconds first_reconnect_wait(100);
inline constexpr std::chrono::milliseconds longest_reconnect_wait(1000);

/// Decides which of the sources on one line is polled next.
class PollSchedule {
public:
    void add(Clock::duration period, Instant now) { entries_.push_back({period, now}); }

    /// The source that has waited longest, or whose time comes first.
    std::size_t next() const;
    Instant due(std::size_t source) const { return entries_[source].due; }

    /// Moves the source to its next period. Returns how many of its periods have passed with no turn.
    /// Periods are counted from the clock's zero. So all sources with one period sample at the same moments, and the
    /// processor wakes once for them all.
    std::uint64_t take_turn(std::size_t source, Instant now);

    /// A source that does not answer holds the line for `cost` each time. So it is left out of more and more turns,
    /// until it takes a tenth of a shared line.
    void take_no_answer(std::size_t source, Clock::duration cost, Instant now);
    void take_answer(std::size_t source) { entries_[source].backoff.take_success(); }
    bool is_left_out(std::size_t source, Instant now) const { return now < entries_[source].backoff.next_try(); }

private:
    struct Entry {
        Clock::duration period;
        Instant due;
        Backoff backoff;
    };

    std::vector<Entry> entries_;
};

}  // namespace cellflow
