#include "tasks/meter/input_monitor.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "conversions/text.hpp"

namespace cellflow {
namespace {

using namespace std::chrono_literals;

constexpr auto grace = 2s;
constexpr auto time_to_learn_names = 10s;
constexpr std::size_t most_names = 2000;

bool has_any_sample(const Column& column) {
    const auto is_sample = [](Flags flags) { return (flags & flag::no_sample) == 0; };
    return column.flags.empty() ? !column.values.empty() : std::ranges::any_of(column.flags, is_sample);
}

}  // namespace

void InputWatch::watch(const Cell& cell, const std::string& task) {
    *this = {};
    began_ = Clock::now();
    for (const CellMeter& meter : cell.meters) {
        for (const Reading& reading : meter.model->inputs.readings) {
            if (meter.task != task || !reading.source) continue;
            if (const CellMeter* feeder = cell.find(reading.source->stream); feeder != nullptr && feeder->task == task)
                continue;
            std::vector<Watched>& known = inputs_[reading.source->stream];
            if (std::ranges::find(known, reading.source->variable, &Watched::variable) != known.end()) continue;
            known.push_back({reading.source->variable, std::chrono::nanoseconds(reading.max_age_ns)});
            ++never_seen_;
        }
    }
}

void InputWatch::see(const Delivery& delivery) {
    const Frame& frame = delivery.frame;
    if (frame.rows() == 0) return;
    if (never_seen_ > 0 && !first_traffic_) {
        first_traffic_ = Clock::now();
        for (auto& [stream, inputs] : inputs_) {  // now there are names to compare with, so say it again
            for (Watched& input : inputs) input.reported = false;
        }
    }
    if (wants_to_overhear() && arrived_.size() < most_names) {
        for (const Column& column : frame.columns) arrived_.insert(delivery.stream + "." + column.name);
    }
    const auto found = inputs_.find(delivery.stream);
    if (found == inputs_.end()) return;
    for (Watched& input : found->second) {
        if (input.seen) continue;
        const auto index = find_named(frame.columns, input.variable);
        input.seen = index && has_any_sample(frame.columns[*index]);
        if (!input.seen || input.last_seen) continue;
        input.last_seen = Clock::now();
        --never_seen_;
    }
}

bool InputWatch::wants_to_overhear() const {
    return never_seen_ > 0 && (!first_traffic_ || Clock::now() - *first_traffic_ < time_to_learn_names);
}

void InputWatch::report_absent(const std::string& stream, const Watched& input) const {
    const std::string name = stream + "." + input.variable;
    if (input.last_seen) return log::warning(name + " has fallen silent");
    if (arrived_.empty()) return log::info("waiting for " + name);
    log::warning(fmt::format("{} has never arrived; the nearest name that has is {}", name,
                             closest(name, {arrived_.begin(), arrived_.end()})));
}

std::vector<std::string> InputWatch::review() {
    const auto now = Clock::now();
    std::vector<std::string> silent;
    for (auto& [stream, inputs] : inputs_) {
        for (Watched& input : inputs) {
            if (input.seen) {
                if (input.reported) log::info(fmt::format("{}.{} is arriving", stream, input.variable));
                input = {input.variable, input.max_age, false, now};
            }
            if (input.last_seen && now - *input.last_seen <= std::max<Clock::duration>(input.max_age, grace)) continue;
            silent.push_back(stream + "." + input.variable);
            if (input.reported || now - first_traffic_.value_or(began_) < grace) continue;
            report_absent(stream, input);
            input.reported = true;
        }
    }
    return silent;
}

}  // namespace cellflow
