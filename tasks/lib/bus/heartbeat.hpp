#pragma once

#include "tasks/lib/os/clock.hpp"

namespace cellflow {

/// How often each process publishes its health, and probes the hub.
inline constexpr std::chrono::milliseconds heartbeat_period(500);

/// A process that has sent no heartbeat for this long is treated as dead.
inline constexpr std::chrono::seconds heartbeat_timeout(3);

/// Says when a process must send its next heartbeat.
class HeartbeatTimer {
public:
    /// Returns true once in each period.
    bool take_if_due(Instant now) {
        if (now < next_) return false;
        // Heartbeats fall on multiples of the period. All processes of a machine then send theirs together, so each
        // process wakes only once to read the heartbeats of all the others.
        next_ = now + heartbeat_period - now.time_since_epoch() % heartbeat_period;
        return true;
    }

    Instant next() const { return next_; }

private:
    Instant next_;
};

}  // namespace cellflow
