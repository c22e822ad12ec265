#pragma once

#include <set>
#include <string>

#include "tasks/lib/bus/bus_session.hpp"

namespace cellflow {

/// Which messages a hub passes on. The protocol's own messages always pass.
enum class Passing { protocol, events, everything };

/// Decides when a hub that has just started may pass frames on.
///
/// Publishers send their backlog as soon as they have reconnected, and a subscriber that is not back yet would miss it.
/// So the hub holds the frames until the cell's processes have answered a ping, or until a timeout.
class StartGate {
public:
    /// `existing` are the processes that ran before the hub started. Events wait for those. Other frames also wait
    /// until each of `needed` is running. They wait for `least_wait` in any case, for subscribers that answer no ping.
    StartGate(std::set<std::string> existing, std::set<std::string> needed, Clock::duration least_wait,
              Clock::duration timeout, Instant now)
        : existing_(std::move(existing)),
          needed_(std::move(needed)),
          earliest_(now + least_wait),
          began_(now),
          timeout_(timeout) {}

    /// The session must follow health.
    Passing update(BusSession& bus, Instant now) {
        using namespace std::chrono_literals;
        if (now - last_ping_ >= 5ms) {
            bus.ping();
            last_ping_ = now;
        }
        const Peers& peers = bus.peers();
        std::erase_if(existing_,
                      [&](const std::string& name) { return peers.answered_ping(name) > 0 || now - began_ >= 1s; });
        std::erase_if(needed_, [&](const std::string& name) {
            return (peers.answered_ping(name) > 0 && peers.is_running(name, now)) || now - began_ >= timeout_;
        });
        if (!existing_.empty()) return Passing::protocol;
        return needed_.empty() && now >= earliest_ ? Passing::everything : Passing::events;
    }

private:
    std::set<std::string> existing_;
    std::set<std::string> needed_;
    Instant earliest_;
    Instant began_;
    Clock::duration timeout_;
    Instant last_ping_;
};

}  // namespace cellflow
