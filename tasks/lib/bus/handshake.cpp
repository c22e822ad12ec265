#include "tasks/lib/bus/handshake.hpp"

#include <cstring>

namespace cellflow {
namespace {

struct Probe {
    std::uint64_t number;
    Clock::rep sent;
};

}  // namespace

std::chrono::milliseconds Handshake::retry_period() const {
    using namespace std::chrono_literals;
    // A hub that has been silent for long may stay down for hours, so it is probed less often.
    return last_sent_ - hub_heard_ < heartbeat_timeout ? 10ms : 100ms;
}

bool Handshake::probe_is_due(Instant now) const {
    return sent_ < needed_ || (!is_complete() && now - last_sent_ >= retry_period());
}

std::string Handshake::next_probe(Instant now) {
    last_sent_ = now;
    const Probe probe{++sent_, now.time_since_epoch().count()};
    return {reinterpret_cast<const char*>(&probe), sizeof probe};
}

void Handshake::take_probe(std::string_view body, Instant now) {
    Probe probe{};
    if (body.size() != sizeof probe) return;
    std::memcpy(&probe, body.data(), sizeof probe);
    returned_ = probe.number;
    hub_heard_ = now;
    round_trip_ = now - Instant(Clock::duration(probe.sent));
}

bool Handshake::hub_is_silent(Instant now) const {
    const bool unanswered = sent_ > returned_ + 1;  // the newest probe may still be on its way
    return unanswered && now - hub_heard_ > heartbeat_timeout;
}

}  // namespace cellflow
