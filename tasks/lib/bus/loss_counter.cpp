#include "tasks/lib/bus/loss_counter.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

namespace cellflow {
namespace {

constexpr std::chrono::seconds alarm_hold_time(5);

}  // namespace

std::uint64_t LossCounter::take(const std::string& stream, std::uint64_t sequence, bool replayed, Instant now) {
    if (sequence == 0) return 0;
    Stream& known = streams_[stream];
    const std::optional<std::uint64_t> last = std::exchange(known.sequence, sequence);
    const bool was_resumed = std::exchange(known.is_resumed, false);
    if (std::exchange(known.replayed, replayed) != replayed || !last) {
        known.other_sequence.reset();
        return 0;
    }
    if (sequence == *last + 1) return 0;
    const std::optional<std::uint64_t> other = std::exchange(known.other_sequence, last);
    // Two publishers that started together send each number twice. A number that stays at 1 is a publisher that
    // restarts for each frame.
    const bool is_second_copy = sequence == *last && other && *other < sequence;
    if (is_second_copy || (other && sequence == *other + 1)) {
        known.switch_interval = now - std::exchange(known.last_switch, now);
        known.switches = known.switch_interval < std::chrono::minutes(1) ? known.switches + 1 : 1;
        return 0;
    }
    if (sequence <= *last) return 0;
    // The frames that a restarted process has missed belong to the alarm for its death.
    if (!was_resumed) known.last_loss = now;
    return sequence - *last - 1;
}

std::uint64_t LossCounter::last_sequence(const std::string& stream) const {
    const auto found = streams_.find(stream);
    return found == streams_.end() ? 0 : found->second.sequence.value_or(0);
}

void LossCounter::resume_from(const std::string& stream, std::optional<std::uint64_t> sequence) {
    streams_[stream] = {.sequence = sequence, .is_resumed = true};
}

/// One switch may be two frames that were swapped on their way, so an alarm needs three.
bool LossCounter::has_two_publishers(const Stream& stream, Instant now) {
    return stream.switches >= 3 && now - stream.last_switch < alarm_hold_time + 2 * stream.switch_interval;
}

std::vector<Alarm> LossCounter::alarms(const std::function<bool(const std::string&)>& is_needed,
                                       const std::string& process, Instant now) const {
    std::vector<Alarm> alarms;
    std::vector<std::string> losing;
    for (const auto& [name, stream] : streams_) {
        if (has_two_publishers(stream, now) && is_needed(name)) {
            alarms.push_back({AlarmKind::two_publishers, name, fmt::format("two publishers send the stream '{}'", name),
                              "Stop one of them, or give it a stream name of its own"});
        } else if (stream.last_loss && now - *stream.last_loss < alarm_hold_time && is_needed(name)) {
            losing.push_back(name);
        }
    }
    if (losing.empty()) return alarms;
    const std::string others = losing.size() > 1 ? fmt::format(" and {} more streams", losing.size() - 1) : "";
    alarms.push_back({AlarmKind::frames_lost, process,
                      fmt::format("frames of '{}'{} are lost on their way to {}", losing[0], others, process),
                      "Check the publisher, the network and this computer's load"});
    return alarms;
}

}  // namespace cellflow
