#include "tasks/meter/silence_timer.hpp"

#include "tasks/lib/engine/input_timing.hpp"

namespace cellflow {

void SilenceTimer::take(const ReceivedFrame& received) {
    const Frame& frame = received.frame;
    if (frame.event.kind == Event::Kind::replay) {
        replayed_streams_.insert(frame.event.streams.begin(), frame.event.streams.end());
        replays_a_pipe_ = frame.event.text == piped_replay;
    }
    if (frame.replayed && !frame.end) replayed_streams_.insert(received.stream);
    if (!frame.replayed || frame.end) replayed_streams_.erase(received.stream);
    waiting_since_.erase(received.stream);
}

std::vector<std::string> SilenceTimer::find_timed_out(const Engine& engine, const Peers& peers, Instant now) {
    const Cell& cell = engine.cell();
    std::vector<std::string> timed_out;
    std::map<std::string, Instant> still_waiting;
    for (const std::string& stream : engine.awaited()) {
        const Instant since = waiting_since_.try_emplace(stream, now).first->second;
        const CellMeter* feeder = cell.find(stream);
        const bool is_sure_to_come = feeder == nullptr ? replayed_streams_.contains(stream) &&
                                                             !(replays_a_pipe_ && engine.awaits_verdict(stream))
                                                       : peers.is_running(feeder->task, now);
        if (is_sure_to_come || now - since < timeout ||
            now - since < timeout + std::chrono::nanoseconds(longest_lag_ns(cell, stream))) {
            still_waiting[stream] = since;
        } else {
            timed_out.push_back(stream);
        }
    }
    waiting_since_ = std::move(still_waiting);
    return timed_out;
}

}  // namespace cellflow
