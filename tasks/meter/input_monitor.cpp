#include "tasks/meter/input_monitor.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "conversions/text.hpp"
#include "tasks/lib/os/log.hpp"

namespace cellflow {
namespace {

using namespace std::chrono_literals;

constexpr auto least_silence = 2s;
constexpr auto time_to_learn_names = 10s;
constexpr std::size_t max_names = 2000;

bool has_any_sample(const Column& column) {
    const auto is_sample = [](Flags flags) { return (flags & flag::no_sample) == 0; };
    return column.flags.empty() ? !column.values.empty() : std::ranges::any_of(column.flags, is_sample);
}

}  // namespace

void InputMonitor::follow(const Cell& cell, const std::string& task, Instant now) {
    auto live_paces = std::move(live_paces_);  // a reload does not change which sources are live
    *this = {};
    began_ = now;
    for (const CellMeter& meter : cell.meters) {
        for (const Reading& reading : meter.model->inputs.readings) {
            if (meter.task != task || !reading.source) continue;
            if (const CellMeter* feeder = cell.find(reading.source->stream); feeder != nullptr && feeder->task == task)
                continue;
            if (cell.find(reading.source->stream) == nullptr)
                live_paces_[reading.source->stream] = live_paces[reading.source->stream];
            std::vector<MonitoredInput>& known = inputs_[reading.source->stream];
            if (std::ranges::find(known, reading.source->variable, &MonitoredInput::variable) != known.end()) continue;
            // A trigger that reports on change may be silent for as long as its total bridges.
            const bool is_trigger = &reading == &meter.model->inputs.readings[meter.model->trigger];
            const std::int64_t max_gap_ns = is_trigger ? meter.model->totals.max_gap_ns.value_or(0) : 0;
            known.push_back(
                {reading.source->variable, std::chrono::nanoseconds(std::max(reading.max_age_ns, max_gap_ns))});
            ++never_seen_;
        }
    }
}

void InputMonitor::take(const ReceivedFrame& received, Instant now) {
    const Frame& frame = received.frame;
    if (const auto pace = live_paces_.find(received.stream); pace != live_paces_.end() && !frame.replayed) {
        if (frame.rows() > 0) pace->second.take(now);
        if (frame.end) pace->second.end();
    }
    if (frame.rows() == 0) return;
    if (never_seen_ > 0 && !first_traffic_) {
        first_traffic_ = now;
        for (auto& [stream, inputs] : inputs_) {  // report again, now that a similar name can be suggested
            for (MonitoredInput& input : inputs) input.reported = false;
        }
    }
    if (wants_all_streams(now) && arrived_.size() < max_names) {
        for (const Column& column : frame.columns) arrived_.insert(received.stream + "." + column.name);
    }
    const auto found = inputs_.find(received.stream);
    if (found == inputs_.end()) return;
    for (MonitoredInput& input : found->second) {
        if (input.seen) continue;
        const auto index = find_named(frame.columns, input.variable);
        input.seen = index && has_any_sample(frame.columns[*index]);
        if (!input.seen || input.last_seen) continue;
        input.last_seen = now;
        --never_seen_;
    }
}

std::vector<std::string> InputMonitor::live_streams(Instant now) const {
    std::vector<std::string> live;
    for (const auto& [stream, pace] : live_paces_) {
        const Clock::duration max_age = std::ranges::max(inputs_.at(stream), {}, &MonitoredInput::max_age).max_age;
        if (!pace.has_stopped(now, 400ms, max_age)) live.push_back(stream);
    }
    return live;
}

bool InputMonitor::wants_all_streams(Instant now) const {
    return never_seen_ > 0 && (!first_traffic_ || now - *first_traffic_ < time_to_learn_names);
}

void InputMonitor::report_absent(const std::string& stream, const MonitoredInput& input) const {
    const std::string name = stream + "." + input.variable;
    if (input.last_seen) return log::warning(name + " has fallen silent");
    if (arrived_.empty()) return log::info("waiting for " + name);
    log::warning(fmt::format("{} has never arrived; the nearest name that has is {}", name,
                             closest(name, {arrived_.begin(), arrived_.end()})));
}

std::vector<std::string> InputMonitor::find_silent_inputs(Instant now) {
    std::vector<std::string> silent;
    for (auto& [stream, inputs] : inputs_) {
        for (MonitoredInput& input : inputs) {
            if (input.seen) {
                if (input.reported) log::info(fmt::format("{}.{} is arriving", stream, input.variable));
                input.seen = input.reported = false;
                input.last_seen = now;
                input.pace.take(now);
            }
            const bool is_fresh =
                input.last_seen && now - *input.last_seen <= std::max<Clock::duration>(input.max_age, least_silence);
            if (is_fresh || !input.pace.has_stopped(now, least_silence, 0s)) continue;
            silent.push_back(stream + "." + input.variable);
            if (input.reported || now - first_traffic_.value_or(began_) < least_silence) continue;
            report_absent(stream, input);
            input.reported = true;
        }
    }
    return silent;
}

}  // namespace cellflow
