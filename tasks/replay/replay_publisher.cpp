#include "tasks/replay/replay_publisher.hpp"

#include <algorithm>

#include "conversions/error.hpp"
#include "conversions/text.hpp"
#include "tasks/lib/bus/health_query.hpp"
#include "tasks/lib/os/process.hpp"

namespace cellflow {
namespace {

using namespace std::chrono_literals;

/// A source that has only just stopped still counts as live for a moment, so this waits that long before it refuses.
void refuse_live_streams(BusClient& bus, const std::set<std::string>& processes,
                         const std::vector<std::string>& streams) {
    std::string live;
    const auto has_none_live = [&](const Health& health) {
        const auto found = std::ranges::find_first_of(health.live_streams, streams);
        if (found != health.live_streams.end()) live = *found;
        return found == health.live_streams.end();
    };
    if (ping_processes(bus, processes, 1s, has_none_live).empty() || live.empty()) return;
    refuse(
        "the stream '{}' is live in cell '{}', so nothing was replayed. Stop its source first, or use `cellflow "
        "compute`",
        printable(live), bus.address().cell_name());
}

/// Joins the bus, and sets up flow control for the hub, the tasks and the recorders.
FlowControl connect_to_consumers(BusClient& bus, const Cell& cell, const std::vector<std::string>& streams) {
    bus.follow_health();
    bus.join();
    std::set<std::string> expected = expected_processes(bus.address(), cell);
    expected.erase(process_name(ProcessRole::web));
    const auto absent = ping_processes(bus, expected, 5s, &Health::is_running);
    if (!absent.empty()) fail("cell '{}' is not all running: nothing is heard of {}", cell.name, joined(absent));
    refuse_live_streams(bus, expected, streams);
    std::vector<std::string> consumers;
    for (const auto& [name, report] : bus.peers().reports()) {
        const ProcessRole role = role_of(name);
        const bool records = role == ProcessRole::recorder || role == ProcessRole::manual_recorder;
        const bool consumes = expected.contains(name) || (records && report.is_running(Clock::now()));
        if (consumes && role != ProcessRole::supervisor) consumers.push_back(name);
    }
    return {bus, consumers, FlowControl::window_for(cell.meters.size()), Clock::now()};
}

}  // namespace

ReplayPublisher::ReplayPublisher(const CellAddress& address, const Cell& cell, const std::vector<std::string>& streams)
    : bus_(address), flow_control_(connect_to_consumers(bus_, cell, streams)) {
    for (const CellMeter& meter : cell.meters) longest_chain_ = std::max(longest_chain_, meter.depth + 1);
}

void ReplayPublisher::receive(std::chrono::milliseconds timeout) {
    const Instant before = Clock::now();
    bus_.next(timeout);
    flow_control_.update(before);
}

void ReplayPublisher::publish(const std::string& stream, const Frame& frame) {
    while (!flow_control_.may_send() && !stop_requested()) receive(100ms);
    // A slow pipe never fills the window, but the consumers must still be checked now and then.
    if (Clock::now() - flow_control_.last_update() > 100ms) wait_until(Clock::now() + 2ms);
    bus_.publish(stream, frame);
    flow_control_.count_sent_frame(Clock::now());
}

void ReplayPublisher::wait_until(Instant time) {
    for (Instant now = Clock::now(); now < time && !stop_requested(); now = Clock::now()) {
        receive(std::min<std::chrono::milliseconds>(100ms, std::chrono::ceil<std::chrono::milliseconds>(time - now)));
    }
}

void ReplayPublisher::wait_for_results() {
    // A task answers a ping after it has published all that it can. So each round takes the results one meter further
    // down their chains, and the last round takes them into the recorders.
    for (std::size_t round = 0; round <= longest_chain_; ++round) {
        const std::uint64_t ping = flow_control_.ping(Clock::now());
        while (!flow_control_.is_answered(ping)) receive(100ms);
    }
}

}  // namespace cellflow
