#include "tasks/lib/bus/bus_session.hpp"

#include <fmt/format.h>

#include <utility>

#include "proto/codec.hpp"
#include "tasks/lib/bus/process_role.hpp"

namespace cellflow {
namespace {

constexpr std::string_view health_stream = "_health";
constexpr std::string_view ping_stream = "_ping";

std::string pong_stream(std::string_view id) { return "_pong/" + std::string(id); }

}  // namespace

BusSession::BusSession(Transport& transport, std::string id, Health health, Instant now)
    : transport_(transport), id_(std::move(id)), health_(std::move(health)), handshake_(now), peers_(id_), now_(now) {
    health_.state = ProcessState::starting;
    if (!health_.name.empty()) transport_.subscribe(ping_stream);
    listen_to({});
}

void BusSession::listen_to(const std::set<std::string>& streams) {
    for (const std::string& stream : streams) {
        if (streams_.contains(stream)) continue;
        transport_.subscribe(stream);
        // A restarted process counts on from the last frame that it reported before it died. Frames that were sent
        // before the very first subscription to a stream are not lost.
        const auto [reported, is_new] = health_.sequences.try_emplace(stream);
        losses_.resume_from(stream, is_new || stream == event_stream ? std::nullopt : std::optional(reported->second));
    }
    for (const std::string& stream : streams_) {
        if (streams.contains(stream)) continue;
        transport_.unsubscribe(stream);
        health_.sequences.erase(stream);
    }
    streams_ = streams;
    // The probes get a new topic each time, so that their topic is always the newest subscription.
    if (!probe_stream_.empty()) transport_.unsubscribe(probe_stream_);
    probe_stream_ = fmt::format("_probe/{}-{}", id_, subscription_changes_++);
    transport_.subscribe(probe_stream_);
    synchronise();
}

void BusSession::follow_health() {
    if (std::exchange(follows_health_, true)) return;
    transport_.subscribe(health_stream);
    transport_.subscribe(pong_stream(id_));
    listen_to(std::set(streams_));
}

void BusSession::stop_following_health() {
    if (!std::exchange(follows_health_, false)) return;
    transport_.unsubscribe(health_stream);
    transport_.unsubscribe(pong_stream(id_));
}

void BusSession::send_heartbeats(Instant now) {
    now_ = now;
    const bool heartbeat_is_due = heartbeat_.take_if_due(now);
    if (heartbeat_is_due || handshake_.probe_is_due(now)) transport_.send(probe_stream_, handshake_.next_probe(now));
    if ((heartbeat_is_due || report_is_due_) && !health_.name.empty()) report_health(health_stream, "");
}

std::chrono::milliseconds BusSession::longest_wait(Instant now) const {
    if (!is_synchronised()) return handshake_.retry_period();
    return std::chrono::ceil<std::chrono::milliseconds>(heartbeat_.next() - now);
}

const ReceivedFrame* BusSession::take(const Packet& packet, Instant now, std::int64_t wall_ns) {
    now_ = now;
    wall_offset_ns_ += wall_ns - wall_ns_at(now);
    try {
        if (packet.topic.starts_with('_') && packet.topic != "_event/") {
            take_protocol_message(packet, now);
            return nullptr;
        }
        validator_.decode_packet(packet, wall_ns, received_);
    } catch (const MalformedMessage& error) {
        count_malformed(
            fmt::format("a malformed frame on '{}' was dropped: {}", packet.topic.substr(0, 80), error.what()));
        return nullptr;
    }
    count_losses();
    if (!received_.oddity.empty()) count_malformed(received_.oddity);
    if (received_.frame.event.kind == Event::Kind::alarms_cleared && received_.stream == event_stream) clear_alarms();
    return &received_;
}

/// A task may listen to every stream for a while, besides those that it needs. Only a loss in a needed one counts.
bool BusSession::is_needed(const std::string& stream) const {
    return streams_.size() == 1 || streams_.contains(stream);
}

void BusSession::count_losses() {
    received_.lost = losses_.take(received_.stream, received_.frame.sequence, received_.frame.replayed, now_);
    if (received_.lost == 0 || !is_needed(received_.stream)) return;
    health_.lost_frames += received_.lost;
    loss_log_.warning(fmt::format("{} frames of '{}' were lost", received_.lost, received_.stream));
}

void BusSession::take_protocol_message(const Packet& packet, Instant now) {
    const std::string_view stream = packet.topic.substr(0, packet.topic.size() - 1);
    if (stream == probe_stream_) {
        handshake_.take_probe(packet.body, now);
        health_.lag_seconds = seconds_of(handshake_.round_trip());
    } else if (stream == ping_stream && !health_.name.empty() && packet.body.size() <= longest_name) {
        report_health(pong_stream(packet.body.substr(0, packet.body.find(' '))), packet.body);
    } else if (follows_health_ && (stream == health_stream || stream == pong_stream(id_))) {
        Health health;
        decode(packet.body, health);
        peers_.take(std::move(health), now);
    }
}

void BusSession::report_health(std::string_view stream, std::string_view ping) {
    if (before_report) before_report();
    health_.ping = ping;
    update_sequences();
    update_alarms();
    if (stream == health_stream) report_is_due_ = false;
    encode(health_, encoded_);
    transport_.send(stream, encoded_);
}

void BusSession::update_sequences() {
    for (auto& [name, sequence] : health_.sequences) {
        if (streams_.contains(name) && losses_.last_sequence(name) != 0) sequence = losses_.last_sequence(name);
    }
}

void BusSession::set_alarm_conditions(std::vector<Alarm> conditions) {
    const auto same_state = [](const Alarm& a, const Alarm& b) {
        return a.is_same_alarm(b) && a.ended_ns == b.ended_ns;
    };
    report_is_due_ |= !std::ranges::equal(conditions, conditions_, same_state);
    conditions_ = std::move(conditions);
}

void BusSession::clear_alarms() {
    if (health_.name.empty()) return;
    update_alarms();
    alarms_.clear(wall_ns_at(now_));
    report_is_due_ = true;
}

void BusSession::update_alarms() {
    std::vector<Alarm> conditions = conditions_;
    // What a display misses does not threaten any result.
    if (role_of(health_.name) != ProcessRole::web) {
        const auto needs = [this](const std::string& stream) { return is_needed(stream); };
        std::ranges::move(losses_.alarms(needs, health_.name, now_), std::back_inserter(conditions));
    }
    for (const Alarm& changed : alarms_.update(conditions, wall_ns_at(now_))) {
        report_is_due_ = true;
        if (on_alarm_change) on_alarm_change(changed);
    }
    health_.current_alarms = alarms_.current();
    if (role_of(health_.name) == ProcessRole::supervisor) health_.past_alarms = alarms_.history();
    health_.alarms.clear();
    for (const Alarm& alarm : health_.current_alarms) health_.alarms.push_back(alarm.sentence());
}

void BusSession::set_state(ProcessState state) {
    if (std::exchange(health_.state, state) != state) report_health(health_stream, "");
}

void BusSession::count_malformed(const std::string& message) {
    ++health_.malformed_frames;
    malformed_log_.warning(message);
}

void BusSession::publish(std::string_view stream, const Frame& frame) {
    encode(frame, encoded_);
    transport_.send(stream, encoded_);
}

void BusSession::publish(Event event) { publish(event_stream, {.event = std::move(event)}); }

void BusSession::publish(const Health& health) {
    encode(health, encoded_);
    transport_.send(health_stream, encoded_);
}

std::uint64_t BusSession::ping() {
    transport_.send(ping_stream, peers_.next_ping());
    return peers_.last_ping();
}

}  // namespace cellflow
