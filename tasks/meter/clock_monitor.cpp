#include "tasks/meter/clock_monitor.hpp"

#include <fmt/format.h>

#include "tasks/lib/engine/input_timing.hpp"

namespace cellflow {

void ClockMonitor::follow(const Cell& cell, const std::string& task) {
    pairs_.clear();
    for (const CellMeter& meter : cell.meters) {
        for (const Reading& reading : meter.model->inputs.readings) {
            if (meter.task != task || !reading.source) continue;
            const std::string& trigger = meter.clock.stream;
            const std::string input = input_timing(reading, meter, cell).clock.stream;
            if (input == trigger) continue;
            const double offset = to_seconds(cell.settings_of(input).time_offset_ns) -
                                  to_seconds(cell.settings_of(trigger).time_offset_ns);
            Pair& pair = pairs_.try_emplace({trigger, input}, Pair{HUGE_VAL, offset}).first->second;
            pair.max_age = std::min(pair.max_age, to_seconds(reading.max_age_ns));
            streams_.try_emplace(trigger);
            streams_.try_emplace(input);
        }
    }
}

void ClockMonitor::take(const ReceivedFrame& received, Instant now) {
    const Frame& frame = received.frame;
    const auto found = streams_.find(received.stream);
    if (found == streams_.end() || frame.replayed) return;
    if (frame.rows() > 0) {
        std::shift_left(found->second.leads.begin(), found->second.leads.end(), 1);
        found->second.leads.back() =
            to_seconds(frame.time_ns.back() - frame.applied_offset_ns) - seconds_of(now.time_since_epoch());
        found->second.pace.take(now);
    }
    if (frame.end) found->second.pace.end();
}

std::vector<Alarm> ClockMonitor::update(Instant now) {
    using namespace std::chrono_literals;
    constexpr double arrival_jitter = 0.2;
    std::vector<Alarm> alarms;
    for (auto& [names, pair] : pairs_) {
        const auto& [trigger, input] = names;
        const auto is_live = [&](const std::string& name) { return !streams_[name].pace.has_stopped(now, 3s, 3s); };
        // A `time_offset` either corrects a clock, or says that a source with a right clock reads late.
        const double as_published = streams_[input].lead() - streams_[trigger].lead();
        const double skew = as_published + pair.offset;
        const double apart = std::min(std::abs(as_published), std::abs(skew));
        const bool are_live = is_live(trigger) && is_live(input);
        pair.least_apart = are_live ? std::min(pair.least_apart, apart) : HUGE_VAL;
        const bool has_stepped = apart > pair.least_apart + to_seconds(Timeline::least_clock_step_ns);
        const bool is_apart = are_live && (has_stepped || apart > std::max(pair.max_age, arrival_jitter));
        pair.apart_since = is_apart ? pair.apart_since.value_or(now) : std::optional<Instant>();
        if (!is_apart || now - *pair.apart_since < 1s) continue;
        alarms.push_back(
            {AlarmKind::clock_skew, fmt::format("{}/{}", input, trigger),
             fmt::format("the clock of '{}' is {:.1f} s {} that of '{}', so rows combine samples of different times",
                         input, std::abs(skew), skew > 0 ? "ahead of" : "behind", trigger),
             fmt::format("Synchronise the clocks, or set `time_offset` in [stream.{}]", input)});
    }
    return alarms;
}

}  // namespace cellflow
