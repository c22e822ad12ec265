#include "tasks/lib/display/latest_samples.hpp"

#include <algorithm>
#include <chrono>
#include <optional>

#include "conversions/text.hpp"

namespace cellflow {
namespace {

/// How long one sample counts while the variable's pace is unknown: the longest `max_age` with which a meter reads it.
Clock::duration first_lifetime(const Source& variable, const Cell& cell) {
    std::chrono::nanoseconds lifetime = std::chrono::seconds(5);
    if (const SourceLink* source = cell.find_source(variable.stream)) lifetime = std::max(lifetime, 2 * source->period);
    for (const CellMeter& meter : cell.meters) {
        for (const Reading& reading : meter.model->inputs.readings) {
            if (reading.source == variable) lifetime = std::max(lifetime, std::chrono::nanoseconds(reading.max_age_ns));
        }
    }
    return lifetime;
}

}  // namespace

void LatestSamples::take(const ReceivedFrame& received, const Cell& cell, Instant now) {
    const Frame& frame = received.frame;
    std::vector<Latest>& known = streams_[received.stream];
    for (std::size_t k = 0; k < frame.columns.size(); ++k) {
        const Column& column = frame.columns[k];
        std::size_t end = frame.rows();
        while (end > 0 && has(column.flags_at(end - 1), flag::no_sample)) --end;
        auto latest = k < known.size() && known[k].name == column.name
                          ? known.begin() + static_cast<std::ptrdiff_t>(k)
                          : std::ranges::find(known, column.name, &Latest::name);
        if (end == 0 || (latest == known.end() && known.size() >= max_columns)) continue;
        if (latest == known.end()) latest = known.insert(known.end(), Latest{column.name});
        SampleView& view = latest->view;
        view.unit = column.unit;
        view.value = view.last_value = column.values[end - 1];
        view.flags = column.flags_at(end - 1);
        if (!is_bad(view.flags) && is_failed_reading(view.value, cell.settings_of(received.stream).failed_values))
            view.flags |= flag::invalid;
        if (!is_bad(view.flags)) view.scatter.take(view.value);
        view.is_total = column.is_total;
        view.replayed = frame.replayed;
        view.time = to_seconds(frame.time_ns[end - 1]);
        view.samples += end;
        latest->arrived = now;
        latest->pace.take(now);
    }
    if (!frame.end) return;
    for (Latest& latest : known) latest.pace.end();
}

SampleView LatestSamples::view_of(const Source& variable, const Cell& cell, Instant now) const {
    const auto stream = streams_.find(variable.stream);
    const auto index = stream == streams_.end() ? std::nullopt : find_named(stream->second, variable.variable);
    if (!index) return {variable};
    const Latest& latest = stream->second[*index];
    SampleView view = latest.view;
    view.variable = variable;
    view.age = seconds_of(now - latest.arrived);
    view.state = meter_state_of(quality_of(view.flags));
    constexpr std::chrono::milliseconds margin(1500);
    const bool may_have_stopped = latest.pace.has_stopped(now, margin, margin);
    if (may_have_stopped && latest.pace.has_stopped(now, margin, first_lifetime(variable, cell)))
        view.state = MeterState::stale;
    if (view.state == MeterState::bad || view.state == MeterState::stale) view.value = no_value;
    return view;
}

std::vector<std::string> LatestSamples::variables_of(const std::string& stream, const Cell& cell) const {
    if (const CellMeter* meter = cell.find(stream)) return names_of(meter->model->outputs);
    if (const SourceLink* source = cell.find_source(stream)) return names_of(source->variables);
    return streams_.contains(stream) ? names_of(streams_.at(stream)) : std::vector<std::string>{};
}

std::vector<SampleView> LatestSamples::measured_views(const Cell& cell, Instant now) const {
    std::map<std::string, std::vector<std::string>> variables = cell.measured();
    for (const auto& source : cell.sources) variables[source->name] = names_of(source->variables);
    std::vector<SampleView> views;
    for (const auto& [stream, names] : variables) {
        for (const std::string& name : names) views.push_back(view_of({stream, name}, cell, now));
    }
    return views;
}

std::set<std::string> LatestSamples::measured_streams(const Cell& cell) {
    std::set<std::string> streams;
    for (const auto& [stream, variables] : cell.measured()) streams.insert(stream);
    for (const auto& source : cell.sources) streams.insert(source->name);
    return streams;
}

}  // namespace cellflow
