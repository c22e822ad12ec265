#include "tasks/lib/advice/advisor.hpp"

#include <algorithm>
#include <iterator>

#include "tasks/lib/advice/signal_advice.hpp"

namespace cellflow {

Advisor::Advisor(const Cell& cell, Scope scope) : cell_(cell), signals_(cell) {
    if (scope == Scope::everything) delays_.emplace(cell);
    // The meters share this many rows. But a cutoff needs enough rows to tell a share of 0.3 %.
    constexpr std::size_t all_rows = 65536;
    constexpr std::size_t ample_rows = 8192;
    for (const CellMeter& meter : cell.meters) {
        const std::size_t least_rows = meter.model->direction.cutoff > 0 ? ample_rows / 4 : 32;
        const std::size_t rows = std::clamp(all_rows / cell.meters.size(), least_rows, ample_rows);
        meters_.try_emplace(meter.model.get(), MeterRows{{meter.model, rows}});
    }
}

decltype(Engine::Options::observe) Advisor::observer() {
    return [this](const CellMeter& meter, std::span<const std::int64_t> time_ns, Block& rows) {
        MeterRows& own = meters_.at(meter.model.get());
        own.sampled.take(time_ns, rows, counted_ns_.first, counted_ns_.second);
        if (delays_) own.bad.take(*meter.model, time_ns, rows);
    };
}

void Advisor::take(const std::string& stream, const Frame& frame) {
    signals_.take(stream, frame);
    if (delays_) delays_->take(stream, frame);
}

/// The signal's standstills within the counted times, with the times of the meter's rows.
std::vector<Standstill> Advisor::counted_standstills(const SensorSignal& signal) const {
    const Reading& reading = signal.reader.reading();
    const std::int64_t shift_ns = shifted(cell_.settings_of(reading.source->stream).time_offset_ns, -reading.delay_ns);
    std::vector<Standstill> counted;
    for (Standstill each : signal.ended) {
        each.from_ns = std::max(shifted(each.from_ns, shift_ns), counted_ns_.first);
        each.to_ns = std::min(shifted(each.to_ns, shift_ns), counted_ns_.second);
        if (each.from_ns <= each.to_ns) counted.push_back(each);
    }
    return counted;
}

std::vector<Finding> Advisor::findings(const Engine& engine) {
    std::vector<Finding> all;
    const auto add = [&](std::vector<Finding> more) { std::ranges::move(more, std::back_inserter(all)); };
    for (auto& [stream, signals] : signals_.signals) {
        for (SensorSignal& signal : signals) {
            signal.end();
            add(standstill_findings(signal, counted_standstills(signal),
                                    meters_.at(cell_.meter(signal.meter).model.get()).sampled, cell_));
        }
    }
    for (const CellMeter& meter : cell_.meters) {
        const MeterRows& rows = meters_.at(meter.model.get());
        if (const auto cutoff = cutoff_finding(meter, cell_, signals_, rows.sampled)) all.push_back(*cutoff);
        if (!delays_) continue;
        if (const auto bad = rows.bad.finding(engine.meter(meter.name).latest(), cell_)) all.push_back(*bad);
        add(delays_->findings(meter, rows.sampled));
    }
    return all;
}

}  // namespace cellflow
