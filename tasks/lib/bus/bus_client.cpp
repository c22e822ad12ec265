#include "tasks/lib/bus/bus_client.hpp"

#include <unistd.h>

#include <charconv>
#include <cstring>
#include <random>

#include "conversions/error.hpp"
#include "proto/codec.hpp"
#include "tasks/lib/os/process.hpp"

namespace cellflow {
namespace {

using namespace std::chrono_literals;

/// What a probe carries there and back.
struct Probe {
    std::uint64_t number;
    Clock::rep sent;
};

}  // namespace

std::string no_hub_message(const MeetingPlace& place) {
    const char* keys = place.bus().hub_key.empty() ? "" : ", and does its hub allow this key";
    return fmt::format("no hub answers at {}: is cell '{}' running (`cellflow run`){}?", place.bus().publish,
                       place.cell_name(), keys);
}

void announce_ready(Member& member, const std::string& detail) {
    member.set_state("running");
    if (handover()) return;
    print_now(fmt::format("ready: {} of cell '{}'{}{}\n", member.health().name, member.place().cell_name(),
                          detail.empty() ? "" : ", ", detail));
}

Member::Member(MeetingPlace place, const std::string& name)
    : place_(std::move(place)),
      claim_(name.empty() ? nullptr : place_.claim(name)),
      connection_(place_),
      id_(fmt::format("{}-{:08x}", getpid(), std::random_device()())),
      health_(handover() && !name.empty() ? handover()->counts : Health{}),
      hub_heard_(Clock::now()) {
    health_.name = name;
    health_.pid = getpid();
    health_.state = "starting";
    if (!name.empty()) connection_.subscribe("_ping");
    listen_to({});
}

void Member::listen_to(const std::set<std::string>& streams) {
    for (const std::string& stream : streams) {
        if (streams_.contains(stream)) continue;
        connection_.subscribe(stream);
        // What went by unheard is lost only if this process, or the one before it, was meant to be listening.
        const auto [reported, is_new] = health_.sequences.try_emplace(stream);
        screen_.set_sequence(stream, is_new ? std::nullopt : std::optional(reported->second));
    }
    for (const std::string& stream : streams_) {
        if (streams.contains(stream)) continue;
        connection_.unsubscribe(stream);
        health_.sequences.erase(stream);
    }
    streams_ = streams;
    // The probes' topic is new each time, so that it is always the last one subscribed to.
    if (!probe_stream_.empty()) connection_.unsubscribe(probe_stream_);
    probe_stream_ = fmt::format("_probe/{}-{}", id_, probes_sent_);
    connection_.subscribe(probe_stream_);
    fall_in_step();
}

void Member::follow_health() {
    if (std::exchange(follows_health_, true)) return;
    connection_.subscribe("_health");
    connection_.subscribe("_pong/" + id_);
    listen_to(std::set(streams_));
}

void Member::fall_in_step() {
    probe_needed_ = probes_sent_ + 1;
    send_probe(Clock::now());
}

void Member::join() {
    const auto deadline = Clock::now() + patience_with_silence;
    while (!in_step()) {
        if (stop_requested()) fail("interrupted");
        if (Clock::now() > deadline) fail("{}", no_hub_message(place_));
        next();
    }
}

void Member::drain(const std::function<void()>& step) {
    if (probe_answered_ == 0) return;
    fall_in_step();
    // A backlog earns it more time, for as long as probes keep coming back from within it.
    const auto began = Clock::now();
    while (!in_step() && Clock::now() - std::max(began, hub_heard_) < 1s) step();
}

void Member::leave() {
    set_state("stopped");
    drain([&] { next(); });
}

void Member::send_probe(Clock::time_point now) {
    const Probe probe{++probes_sent_, now.time_since_epoch().count()};
    connection_.send(probe_stream_, {reinterpret_cast<const char*>(&probe), sizeof probe});
    last_probe_ = now;
}

std::chrono::milliseconds Member::probe_period() const {
    return last_probe_ - hub_heard_ < patience_with_silence ? 10ms : 100ms;  // a hub that is away may stay away
}

void Member::keep_alive() {
    const auto now = Clock::now();
    const bool beats = now >= next_beat_;
    if (beats || (!in_step() && now - last_probe_ >= probe_period())) send_probe(now);
    if (!beats) return;
    // All processes of a machine beat together, so that each wakes once for all the others' reports.
    next_beat_ = now + heartbeat_period - now.time_since_epoch() % heartbeat_period;
    if (!health_.name.empty()) report("_health", "");
}

const Delivery* Member::next(std::chrono::milliseconds patience) {
    keep_alive();
    if (patience > 0ms && in_step())
        patience = std::min(patience, std::chrono::ceil<std::chrono::milliseconds>(next_beat_ - Clock::now()));
    const auto packet = connection_.receive(in_step() ? patience : std::min(patience, probe_period()));
    if (!packet) return nullptr;
    try {
        if (packet->topic.starts_with('_') && packet->topic != "_event/") {
            take_own(*packet);
            return nullptr;
        }
        screen_.admit(*packet, delivery_);
    } catch (const MalformedMessage& error) {
        complain(fmt::format("a malformed frame on '{}' was dropped: {}", packet->topic.substr(0, 80), error.what()));
        return nullptr;
    }
    // Frames that it only overhears, by listening to everything besides its own streams, are no loss to it.
    if (delivery_.lost > 0 && (streams_.size() == 1 || streams_.contains(delivery_.stream))) {
        health_.lost_frames += delivery_.lost;
        loss_log_.warning(fmt::format("{} frames of '{}' were lost", delivery_.lost, delivery_.stream));
    }
    return &delivery_;
}

void Member::take_own(const Connection::Packet& packet) {
    const std::string_view stream = packet.topic.substr(0, packet.topic.size() - 1);
    if (stream == probe_stream_ && packet.body.size() == sizeof(Probe)) {
        Probe probe{};
        std::memcpy(&probe, packet.body.data(), sizeof probe);
        probe_answered_ = probe.number;
        hub_heard_ = Clock::now();
        health_.lag_seconds = to_seconds(hub_heard_.time_since_epoch().count() - probe.sent);
    } else if (stream == "_ping" && !health_.name.empty() && packet.body.size() <= longest_name) {
        report("_pong/" + std::string(packet.body.substr(0, packet.body.find(' '))), packet.body);
    } else if (follows_health_ && (stream == "_health" || stream == "_pong/" + id_)) {
        take_report(packet.body);
    }
}

void Member::take_report(std::string_view body) {
    Report report{.heard = Clock::now()};
    decode(body, report.health);
    const std::string name = report.health.name;
    if (reports_.size() >= most_streams && !reports_.contains(name)) return;
    if (const std::string& ping = report.health.ping; ping.starts_with(id_ + " ")) {
        std::from_chars(ping.data() + id_.size() + 1, ping.data() + ping.size(), answers_[name]);
    }
    reports_[name] = std::move(report);
}

void Member::report(std::string_view stream, std::string_view ping) {
    if (before_report) before_report();
    health_.ping = ping;
    for (auto& [name, sequence] : health_.sequences) {
        if (streams_.contains(name)) sequence = screen_.sequence(name);
    }
    encode(health_, bytes_);
    connection_.send(stream, bytes_);
}

void Member::warn_without_hub() {
    const bool unanswered = probes_sent_ > probe_answered_ + 1;  // the last one may be on its way
    if (unanswered && Clock::now() - hub_heard_ > patience_with_silence) hub_log_.warning(no_hub_message(place_));
}

void Member::set_state(const std::string& state) {
    if (health_.state == state) return;
    health_.state = state;
    report("_health", "");
}

void Member::complain(const std::string& message) {
    ++health_.malformed_frames;
    malformed_log_.warning(message);
}

void Member::publish(std::string_view stream, const Frame& frame) {
    encode(frame, bytes_);
    connection_.send(stream, bytes_);
}

void Member::publish(Event event) { publish(event_stream, {.event = std::move(event)}); }

void Member::publish(const Health& health) {
    encode(health, bytes_);
    connection_.send("_health", bytes_);
}

std::uint64_t Member::ping() {
    connection_.send("_ping", fmt::format("{} {}", id_, ++pings_sent_));
    return pings_sent_;
}

std::uint64_t Member::answered(const std::string& process) const {
    const auto found = answers_.find(process);
    return found == answers_.end() ? 0 : found->second;
}

}  // namespace cellflow
