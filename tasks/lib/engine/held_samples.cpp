#include "tasks/lib/engine/held_samples.hpp"

#include <algorithm>

#include "conversions/text.hpp"

namespace cellflow {

std::vector<const Reading*> HeldSamples::readings_of(const CellMeter& meter) {
    std::vector<const Reading*> held;
    const std::vector<Reading>& readings = meter.model->inputs.readings;
    for (std::size_t r = 0; r < readings.size(); ++r) {
        if (r != meter.model->trigger && readings[r].source) held.push_back(&readings[r]);
    }
    return held;
}

void HeldSamples::follow(const std::vector<const CellMeter*>& meters) {
    std::map<std::string, Variables> kept;
    for (const CellMeter* meter : meters) {
        for (const Reading* reading : readings_of(*meter)) {
            const Source& source = *reading->source;
            kept[source.stream][source.variable] = streams_[source.stream][source.variable];
        }
    }
    streams_ = std::move(kept);
}

void HeldSamples::take(const std::string& stream, const Frame& frame) {
    constexpr std::int64_t slow_interval_ns = 250'000'000;
    const auto variables = streams_.find(stream);
    if (variables == streams_.end()) return;
    if (frame.end) return forget(stream);
    for (auto& [variable, entry] : variables->second) {
        const auto index = find_named(frame.columns, variable);
        if (!index) continue;
        const Column& column = frame.columns[*index];
        std::size_t end = frame.rows();
        while (end > 0 && (column.flags_at(end - 1) & flag::no_sample) != 0) --end;
        if (end == 0) continue;
        HeldSample& sample = entry.sample;
        const std::int64_t time_ns = shifted(frame.time_ns[end - 1], -frame.applied_offset_ns);
        if (!entry.is_set || time_ns - sample.time_ns >= slow_interval_ns) ++slow_samples_;
        if (!std::exchange(entry.is_set, true)) sample = {stream, variable};
        sample.unit = column.unit;
        sample.time_ns = time_ns;
        sample.value = column.values[end - 1];
        sample.flags = column.flags_at(end - 1);
    }
}

void HeldSamples::forget(const std::string& stream) {
    const auto variables = streams_.find(stream);
    if (variables == streams_.end()) return;
    for (auto& [variable, entry] : variables->second) {
        // The entry stays, as a `missing` sample, so that it also overrules a sample that was saved earlier.
        entry.sample.flags = flag::missing;
        ++slow_samples_;
    }
}

void HeldSamples::replace(const CellMeter& meter, const std::vector<HeldSample>& samples) {
    for (const Reading* reading : readings_of(meter)) {
        const Source& source = *reading->source;
        const auto found = std::ranges::find_if(samples, [&](const HeldSample& each) {
            return Source{each.stream, each.variable} == source;
        });
        streams_[source.stream][source.variable] = found != samples.end() ? Entry{*found, true} : Entry{};
    }
}

std::vector<HeldSample> HeldSamples::samples_of(const CellMeter& meter) const {
    std::vector<HeldSample> samples;
    for (const Reading* reading : readings_of(meter)) {
        const Source& source = *reading->source;
        const Entry& entry = streams_.at(source.stream).at(source.variable);
        if (entry.is_set) samples.push_back(entry.sample);
    }
    return samples;
}

std::vector<HeldSample> HeldSamples::all() const {
    std::vector<HeldSample> samples;
    for (const auto& [stream, variables] : streams_) {
        for (const auto& [variable, entry] : variables) {
            if (entry.is_set) samples.push_back(entry.sample);
        }
    }
    return samples;
}

}  // namespace cellflow
