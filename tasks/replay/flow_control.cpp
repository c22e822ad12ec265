#include "tasks/replay/flow_control.hpp"

#include <algorithm>

#include "conversions/error.hpp"
#include "conversions/text.hpp"
#include "tasks/hub/hub.hpp"
#include "tasks/lib/os/process.hpp"
#include "tasks/lib/bus/health_query.hpp"

namespace cellflow {
namespace {

using namespace std::chrono_literals;

constexpr auto patience_with_consumer = 10s;

}  // namespace

Escort::Escort(const MeetingPlace& place, const Cell& cell)
    : member_(place), window_(std::clamp<std::uint64_t>(hub_queue_length / 4 / (cell.meters.size() + 1), 2, 128)) {
    for (const CellMeter& meter : cell.meters) longest_chain_ = std::max(longest_chain_, meter.depth + 1);
    member_.follow_health();
    member_.join();
    std::set<std::string> names = expected_processes(place, cell);
    names.erase("web");
    const auto is_running = [](const Health& health) { return health.state == "running"; };
    const auto absent = roll_call(member_, names, 5s, is_running);
    if (!absent.empty()) fail("cell '{}' is not all running: nothing is heard of {}", cell.name, joined(absent));
    for (const auto& [name, report] : member_.reports()) {
        const bool consumes = names.contains(name) || (name.starts_with("recorder") && report.is_running());
        if (consumes && name != "supervisor") consumers_.push_back({name, report.health});
    }
    last_ping_ = Clock::now();
}

void Escort::ping() {
    last_ping_ = Clock::now();
    if (unanswered_.empty()) last_progress_ = last_ping_;
    unanswered_.push_back({member_.ping(), frames_sent_});
    frames_pinged_ = frames_sent_;
}

void Escort::check(const Consumer& consumer) const {
    const Health& health = member_.reports().at(consumer.name).health;
    if (health.pid != consumer.at_start.pid || health.state != "running") {
        fail("{} stopped during the replay, so its results are incomplete", consumer.name);
    }
    if (health.lost_frames > consumer.at_start.lost_frames) {
        fail("{} lost {} frames during the replay, or something else publishes the same stream", consumer.name,
             health.lost_frames - consumer.at_start.lost_frames);
    }
}

void Escort::listen(std::chrono::milliseconds patience) {
    const auto before = Clock::now();
    if (before - last_listen_ > 1s) last_progress_ = before;  // its answers may have been waiting all the while
    member_.next(patience);
    last_listen_ = before;
    // Somebody who stops a recorder of their own means to.
    std::erase_if(consumers_, [&](const Consumer& consumer) {
        return consumer.name.starts_with("recorder-") && member_.reports().at(consumer.name).health.state == "stopped";
    });
    for (const Consumer& consumer : consumers_) check(consumer);
    const auto answered = [&](const Consumer& consumer) { return member_.answered(consumer.name); };
    const Consumer& slowest = *std::ranges::min_element(consumers_, {}, answered);
    for (; !unanswered_.empty() && unanswered_.front().number <= answered(slowest); unanswered_.pop_front()) {
        frames_taken_ = unanswered_.front().frames;
        last_progress_ = before;
    }
    if (!unanswered_.empty() && before - last_progress_ > patience_with_consumer) {
        fail("{} has stopped answering, so the replay cannot go on", slowest.name);
    }
    if (before - last_ping_ > heartbeat_period) ping();
}

void Escort::publish(const std::string& stream, const Frame& frame) {
    while (frames_sent_ - frames_taken_ >= window_ && !stop_requested()) listen(100ms);
    if (Clock::now() - last_listen_ > 100ms) wait_until(Clock::now() + 2ms);  // a slow pipe never fills the window
    member_.publish(stream, frame);
    if (++frames_sent_ - frames_pinged_ >= (window_ + 3) / 4) ping();
}

void Escort::wait_until(Clock::time_point time) {
    for (auto now = Clock::now(); now < time && !stop_requested(); now = Clock::now()) {
        listen(std::min<std::chrono::milliseconds>(100ms, std::chrono::ceil<std::chrono::milliseconds>(time - now)));
    }
}

void Escort::see_through() {
    // A task answers a ping after it has published all that it can. So each round takes the results one meter further
    // down their chains, and the last one into the recorders.
    for (std::size_t round = 0; round <= longest_chain_; ++round) {
        ping();
        const std::uint64_t last = unanswered_.back().number;
        while (!unanswered_.empty() && unanswered_.front().number <= last) listen(100ms);
    }
}

}  // namespace cellflow
