#pragma once

#include <chrono>
#include <cstdint>

namespace cellflow {

/// The clock for timeouts, which never steps. Only a process's outermost loop reads it. Protocol logic takes an
/// Instant as an argument, so that a unit test can step the time.
using Clock = std::chrono::steady_clock;
using Instant = Clock::time_point;

/// Unix time.
inline std::int64_t wall_clock_ns() {
    return std::chrono::nanoseconds(std::chrono::system_clock::now().time_since_epoch()).count();
}

/// What to add to the time of `Clock` to get Unix time, as the wall clock stands now.
inline std::int64_t wall_clock_offset_ns() {
    return wall_clock_ns() - std::chrono::nanoseconds(Clock::now().time_since_epoch()).count();
}

inline double seconds_of(Clock::duration duration) { return std::chrono::duration<double>(duration).count(); }

}  // namespace cellflow
