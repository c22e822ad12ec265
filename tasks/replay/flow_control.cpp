#include "tasks/replay/flow_control.hpp"

#include <algorithm>

#include "conversions/error.hpp"
#include "tasks/lib/bus/connection.hpp"
#include "tasks/lib/bus/process_role.hpp"

namespace cellflow {

FlowControl::FlowControl(BusSession& bus, const std::vector<std::string>& consumers, std::uint64_t window, Instant now)
    : bus_(bus), window_(window), last_ping_(now) {
    for (const std::string& name : consumers) consumers_.push_back(bus_.peers().reports().at(name).health);
}

std::uint64_t FlowControl::window_for(std::size_t meters) {
    return std::clamp<std::uint64_t>(hub_queue_length / 4 / (meters + 1), 2, 128);
}

void FlowControl::count_sent_frame(Instant now) {
    if (++frames_sent_ - frames_at_last_ping_ >= (window_ + 3) / 4) ping(now);
}

std::uint64_t FlowControl::ping(Instant now) {
    last_ping_ = now;
    if (unanswered_.empty()) last_progress_ = now;
    frames_at_last_ping_ = frames_sent_;
    return unanswered_.emplace_back(Ping{bus_.ping(), frames_sent_}).number;
}

void FlowControl::check_consumer(const Health& at_start) const {
    const Health& health = bus_.peers().reports().at(at_start.name).health;
    if (health.pid != at_start.pid || !health.is_running()) {
        fail("{} stopped during the replay, so its results are incomplete", health.name);
    }
    if (health.lost_frames > at_start.lost_frames) {
        fail("{} lost {} frames during the replay, or something else publishes the same stream", health.name,
             health.lost_frames - at_start.lost_frames);
    }
}

void FlowControl::update(Instant now) {
    using namespace std::chrono_literals;
    constexpr auto consumer_timeout = 10s;
    const Peers& peers = bus_.peers();
    // If the replay itself has paused, the consumers' answers may have been waiting unread, so the timeout restarts.
    if (now - last_update_ > 1s) last_progress_ = now;
    last_update_ = now;
    // A user who stops a manual recorder does so on purpose, and the replay goes on without it.
    std::erase_if(consumers_, [&](const Health& consumer) {
        return role_of(consumer.name) == ProcessRole::manual_recorder &&
               peers.reports().at(consumer.name).health.state == ProcessState::stopped;
    });
    for (const Health& consumer : consumers_) check_consumer(consumer);
    const auto answered = [&](const Health& consumer) { return peers.answered_ping(consumer.name); };
    const Health& slowest = *std::ranges::min_element(consumers_, {}, answered);
    for (; !unanswered_.empty() && unanswered_.front().number <= answered(slowest); unanswered_.pop_front()) {
        frames_consumed_ = unanswered_.front().frames_sent;
        last_progress_ = now;
    }
    if (!unanswered_.empty() && now - last_progress_ > consumer_timeout) {
        fail("{} has stopped answering, so the replay cannot go on", slowest.name);
    }
    if (now - last_ping_ > heartbeat_period) ping(now);
}

}  // namespace cellflow
