#include "tasks/hub/relay.hpp"

#include <thread>

#include "proto/codec.hpp"
#include "tasks/lib/bus/connection.hpp"

namespace cellflow {
namespace {

constexpr std::string_view event_topic = "_event/";

}  // namespace

Relay::Relay(zmq::context_t& context, zmq::socket_t& from_publishers, zmq::socket_t& to_subscribers,
             QueuedBytes& queued, std::size_t max_bytes)
    : from_publishers_(from_publishers),
      to_subscribers_(to_subscribers),
      queued_(queued),
      max_bytes_(max_bytes),
      stall_guard_(context, to_subscribers) {}

void Relay::step() {
    const bool has_message = receive();
    // Frames that no longer fit are not held back any more.
    if (!held_.empty() && queued_.count() > max_bytes_ * 3 / 4) passing_ = Passing::everything;
    passing_ = std::max(passing_, wanted_passing_.load(std::memory_order_relaxed));
    if (!held_.empty()) release_held();
    if (has_message && may_pass(parts_, passing_)) {
        send(parts_);
    } else if (has_message) {
        held_.push_back(std::move(parts_));
    }
    limit_queues();
}

/// Each part is copied. A small message that ZeroMQ has received would keep its whole receive buffer alive.
bool Relay::receive() {
    constexpr std::size_t max_parts = 3;  // one more than a valid message has, so that its subscribers still refuse it
    parts_.clear();
    zmq::message_t part;
    do {
        if (!from_publishers_.recv(part)) return false;
        const bool is_short_topic = parts_.empty() && part.size() < QueuedBytes::least_counted;
        const std::string_view bytes = part.to_string_view();
        if (parts_.size() < max_parts)
            parts_.push_back(is_short_topic ? zmq::message_t(bytes) : queued_.message_of(bytes));
    } while (part.more());
    return true;
}

bool Relay::may_pass(const Parts& parts, Passing passing) {
    if (passing == Passing::everything) return true;
    const std::string_view topic = parts[0].to_string_view();
    return topic.starts_with('_') && (passing == Passing::events || topic != event_topic);
}

void Relay::send(Parts& parts) {
    if (parts.size() == 2 && parts[0].to_string_view() == event_topic) {
        std::string frame = parts[1].to_string();
        append_sequence(frame, ++events_);
        parts[1] = queued_.message_of(frame);
    }
    for (zmq::message_t& part : parts)
        to_subscribers_.send(part, &part == &parts.back() ? zmq::send_flags::none : zmq::send_flags::sndmore);
}

void Relay::release_held() {
    if (std::exchange(released_, passing_) == passing_) return;
    std::size_t sent = 0;
    for (Parts& parts : std::exchange(held_, {})) {
        if (!may_pass(parts, passing_)) {
            held_.push_back(std::move(parts));
            continue;
        }
        send(parts);
        // A long backlog goes out in portions, so that it does not overflow the queue of a subscriber that keeps up.
        if (++sent % (hub_queue_length / 20) == 0) std::this_thread::sleep_for(std::chrono::milliseconds(10));
    }
}

void Relay::limit_queues() {
    using namespace std::chrono_literals;
    const Instant now = Clock::now();
    if (now >= next_look_ || queued_.count() > next_look_bytes_) {
        stall_guard_.observe(now);
        next_look_ = now + 1s;
        next_look_bytes_ = queued_.count() + max_bytes_ / 64;
    }
    // The publishers wait for this short time, so that a subscriber that is merely busy can catch up, and so that the
    // queue of a disconnected subscriber is freed.
    for (int waits = 1; queued_.count() > max_bytes_ && waits <= 100; ++waits) {
        std::this_thread::sleep_for(1ms);
        static_cast<void>(to_subscribers_.get(zmq::sockopt::events));  // lets the socket drop closed connections
        if (waits % 50 == 10 && stall_guard_.disconnect_slowest(Clock::now()))
            stall_log_.warning("a subscriber has stalled, and is disconnected; it loses the frames that waited for it");
    }
}

}  // namespace cellflow
