#pragma once

#include <string>
#include <string_view>

#include "tasks/lib/bus/heartbeat.hpp"

namespace cellflow {

/// Finds out whether the connection to the hub works.
///
/// ZeroMQ drops every message that is sent before a subscription has reached the hub. So a process subscribes to a
/// private topic last of all, and sends numbered probes to that topic. When a probe comes back, both directions work,
/// every earlier subscription is in force, and the hub has passed on everything that was sent before the probe.
class Handshake {
public:
    explicit Handshake(Instant now) : hub_heard_(now) {}

    /// Makes the handshake incomplete, until a probe that is sent after this call has come back.
    void restart() { needed_ = sent_ + 1; }
    bool is_complete() const { return returned_ >= needed_; }
    bool was_ever_complete() const { return returned_ > 0; }

    /// Whether an incomplete handshake should send a probe now.
    bool probe_is_due(Instant now) const;

    /// The time between two probes of an incomplete handshake.
    std::chrono::milliseconds retry_period() const;

    /// The body of the next probe, which the caller must send.
    std::string next_probe(Instant now);

    /// Takes a message that arrived on the private topic.
    void take_probe(std::string_view body, Instant now);

    /// When the hub last returned a probe, and how long that probe took.
    Instant hub_heard() const { return hub_heard_; }
    Clock::duration round_trip() const { return round_trip_; }

    /// Whether probes have gone unanswered for longer than the heartbeat timeout.
    bool hub_is_silent(Instant now) const;

private:
    std::uint64_t sent_ = 0;  ///< the number of the last probe that was sent
    std::uint64_t needed_ = 1;
    std::uint64_t returned_ = 0;
    Instant last_sent_;
    Instant hub_heard_;
    Clock::duration round_trip_{};
};

}  // namespace cellflow
