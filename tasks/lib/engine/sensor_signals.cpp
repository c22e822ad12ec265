#include "tasks/lib/engine/sensor_signals.hpp"

#include <algorithm>

namespace cellflow {
namespace {

/// Later standstills of a signal are not kept.
constexpr std::size_t most_standstills = 4096;

}  // namespace

bool is_amount(const Reading& reading, const Model& model) {
    return model.gives_step_means && &reading == &model.inputs.readings[model.trigger];
}

bool SensorSignal::is_frozen() const {
    const auto [from_ns, to_ns] = finder.present_run_ns();
    if (reader.looks_for_frozen_values()) return to_ns - from_ns >= reader.reading().frozen_after_ns;
    const std::optional<Standstill> standstill = rests_at_any_value ? std::nullopt : finder.current();
    return standstill && standstill->is_frozen && reader.reading().flags_of(standstill->value) == 0;
}

void SensorSignal::end() {
    const std::optional<Standstill> standstill = finder.current();
    if (standstill && ended.size() < most_standstills) ended.push_back(*standstill);
    greatest = std::max(greatest, finder.greatest());
    finder = {};
}

SensorSignals::SensorSignals(const Cell& cell, const std::string& task, const SensorSignals& earlier) {
    std::vector<const CellMeter*> meters;
    for (const CellMeter& meter : cell.meters) {
        if (task.empty() || meter.task == task) meters.push_back(&meter);
    }
    std::stable_partition(meters.begin(), meters.end(),
                          [](const CellMeter* meter) { return !meter->model->totals.rates.empty(); });
    for (const CellMeter* meter : meters) {
        const Model& model = *meter->model;
        for (const Reading& reading : model.inputs.readings) {
            if (!reading.source || cell.find(reading.source->stream) != nullptr) continue;
            const ColumnReader reader(reading, model.units, &cell.settings_of(reading.source->stream));
            if (find(reader) != nullptr) continue;
            const SensorSignal* known = earlier.find(reader);
            signals[reading.source->stream].push_back({meter->name, reader, is_amount(reading, model),
                                                       known != nullptr ? known->finder : StandstillFinder()});
        }
    }
}

const SensorSignal* SensorSignals::find(const ColumnReader& reader) const {
    const auto stream = signals.find(reader.source().stream);
    if (stream == signals.end()) return nullptr;
    const auto found =
        std::ranges::find_if(stream->second, [&](const SensorSignal& each) { return each.reader.reads_like(reader); });
    return found == stream->second.end() ? nullptr : &*found;
}

void SensorSignals::take_rows(const Frame& frame, SensorSignal& signal) {
    const bool is_plain = signal.reader.read_plain_values(values_);
    for (std::size_t row = is_plain ? signal.finder.skip_changing(values_) : 0; row < frame.rows(); ++row) {
        const std::int64_t time_ns = frame.time_ns[row] - frame.applied_offset_ns;
        const Sample sample = is_plain ? Sample{time_ns, values_[row]} : signal.reader.sample(time_ns, row);
        if (!is_sound(sample) || !signal.reader.has_sample(row)) continue;
        const std::optional<Standstill> ended = signal.finder.take(time_ns, sample.value);
        if (ended && signal.ended.size() < most_standstills) signal.ended.push_back(*ended);
    }
}

void SensorSignals::take(const std::string& stream, const Frame& frame) {
    const auto found = signals.find(stream);
    if (found == signals.end()) return;
    for (SensorSignal& signal : found->second) {
        std::string ignored_problem;
        signal.reader.open(frame, ignored_problem);
        if (signal.reader.column() != nullptr) take_rows(frame, signal);
        if (frame.end) signal.end();
    }
}

}  // namespace cellflow
