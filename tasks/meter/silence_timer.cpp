#include "tasks/meter/silence_timer.hpp"

namespace cellflow {

void SilenceTimer::take(const ReceivedFrame& received) {
    if (received.frame.rows() > 0) replay_is_running_ = received.frame.replayed;
    if (received.frame.event.kind == Event::Kind::replay) replay_is_running_ = true;
    waiting_since_.erase(received.stream);
}

std::vector<std::string> SilenceTimer::find_timed_out(const std::vector<std::string>& awaited, const Cell& cell,
                                                      const Peers& peers, Instant now) {
    std::vector<std::string> timed_out;
    std::map<std::string, Instant> still_waiting;
    for (const std::string& stream : awaited) {
        const Instant since = waiting_since_.try_emplace(stream, now).first->second;
        const CellMeter* feeder = cell.find(stream);
        const bool is_sure_to_come = feeder == nullptr ? replay_is_running_ : peers.is_running(feeder->task, now);
        if (is_sure_to_come || now - since < timeout) {
            still_waiting[stream] = since;
        } else {
            timed_out.push_back(stream);
        }
    }
    waiting_since_ = std::move(still_waiting);
    return timed_out;
}

}  // namespace cellflow
