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

InputMonitor::InputMonitor(const Cell& cell, const std::string& task, Instant now) : began_(now) {
    for (const CellMeter& meter : cell.meters) {
        for (const Reading& reading : meter.model->inputs.readings) {
            if (meter.task != task || !reading.source) continue;
            if (const CellMeter* feeder = cell.find(reading.source->stream); feeder != nullptr && feeder->task == task)
                continue;
            std::vector<MonitoredInput>& known = inputs_[reading.source->stream];
            if (std::ranges::find(known, reading.source->variable, &MonitoredInput::variable) != known.end()) continue;
            known.push_back({reading.source->variable, std::chrono::nanoseconds(reading.max_age_ns)});
            ++never_seen_;
        }
    }
}

void InputMonitor::take(const ReceivedFrame& received, Instant now) {
    const Frame& frame = received.frame;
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
                input = {input.variable, input.max_age, false, now};
            }
            if (input.last_seen && now - *input.last_seen <= std::max<Clock::duration>(input.max_age, least_silence))
                continue;
            silent.push_back(stream + "." + input.variable);
            if (input.reported || now - first_traffic_.value_or(began_) < least_silence) continue;
            report_absent(stream, input);
            input.reported = true;
        }
    }
    return silent;
}

}  // namespace cellflow
