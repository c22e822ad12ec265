#include "tasks/lib/bus/peers.hpp"

#include <charconv>

#include "proto/frame.hpp"

namespace cellflow {

std::string Peers::next_ping() { return id_ + " " + std::to_string(++pings_sent_); }

void Peers::take(Health health, Instant now) {
    if (reports_.size() >= max_streams && !reports_.contains(health.name)) return;
    PeerReport& report = reports_[health.name];
    if (const std::string& ping = health.ping; ping.starts_with(id_ + " ")) {
        std::from_chars(ping.data() + id_.size() + 1, ping.data() + ping.size(), report.answered_ping);
    }
    report.health = std::move(health);
    report.received = now;
}

const PeerReport* Peers::find(const std::string& process) const {
    const auto found = reports_.find(process);
    return found == reports_.end() ? nullptr : &found->second;
}

bool Peers::is_running(const std::string& process, Instant now) const {
    const PeerReport* report = find(process);
    return report != nullptr && report->is_running(now);
}

std::uint64_t Peers::answered_ping(const std::string& process) const {
    const PeerReport* report = find(process);
    return report == nullptr ? 0 : report->answered_ping;
}

}  // namespace cellflow
