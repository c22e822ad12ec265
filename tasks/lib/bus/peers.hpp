#pragma once

#include <map>
#include <string>

#include "proto/health.hpp"
#include "tasks/lib/bus/heartbeat.hpp"

namespace cellflow {

/// The latest health report of another process.
struct PeerReport {
    Health health;
    Instant received;
    std::uint64_t answered_ping = 0;  ///< the newest of our pings that the process has answered; 0 for none

    bool is_recent(Instant now) const { return now - received < heartbeat_timeout; }
    bool is_running(Instant now) const { return health.is_running() && is_recent(now); }
};

/// What one process knows about the others: their health reports, and their answers to its pings.
///
/// A ping has the text "ID NUMBER". Each process answers with its health, once it has handled every earlier message.
class Peers {
public:
    /// `id` is unique on the bus, so that answers to the pings of other processes are ignored.
    explicit Peers(std::string id) : id_(std::move(id)) {}

    /// The text of a new ping, which the caller must send.
    std::string next_ping();
    std::uint64_t last_ping() const { return pings_sent_; }

    /// Takes a heartbeat, or an answer to a ping.
    void take(Health health, Instant now);

    const std::map<std::string, PeerReport>& reports() const { return reports_; }

    /// Returns null for a process that has never been heard.
    const PeerReport* find(const std::string& process) const;

    bool is_running(const std::string& process, Instant now) const;

    /// The number of the newest ping that the process has answered; 0 for none.
    std::uint64_t answered_ping(const std::string& process) const;

private:
    std::string id_;
    std::uint64_t pings_sent_ = 0;
    std::map<std::string, PeerReport> reports_;
};

}  // namespace cellflow
