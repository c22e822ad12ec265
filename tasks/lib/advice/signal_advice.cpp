#include "tasks/lib/advice/signal_advice.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "tasks/lib/display/doubt_text.hpp"

namespace cellflow {
namespace {

/// Fewer equal samples on a signal's greatest value may be chance.
constexpr std::uint64_t least_clipped_samples = 10;

/// "for 330 s from 270 s, in which 72 % of fuel.total_mass was counted"
std::string extent_of(const std::vector<Standstill>& standstills, const std::string& meter, const SampledRows& rows,
                      const Cell& cell) {
    double seconds = 0;
    for (const Standstill& each : standstills) seconds += to_seconds(each.to_ns - each.from_ns);
    const SampledRows::Trial trial = rows.evaluate();
    const SampledRows::Effect effect = rows.largest_effect(trial, [&](std::size_t total, std::size_t row) {
        const auto later = std::ranges::lower_bound(standstills, rows.time_ns(row), {}, &Standstill::to_ns);
        const bool is_within = later != standstills.end() && later->from_ns <= rows.time_ns(row);
        return is_within ? std::abs(trial.amounts[total][row]) : 0;
    });
    std::string text = "for " + duration_text(seconds);
    if (standstills.size() > 1) text += fmt::format(" in {} stretches", standstills.size());
    text += " from " + moment_text(standstills[0].from_ns, cell);
    if (effect.total.empty()) return text;
    return fmt::format("{}, in which {} of {}.{} was counted", text, share_text(effect.share), meter, effect.total);
}

Finding frozen_finding(const SensorSignal& signal, const std::vector<Standstill>& frozen, const SampledRows& rows,
                       const Cell& cell) {
    const Reading& reading = signal.reader.reading();
    // The time must catch each of these standstills, and lie far above the signal's ordinary repeats.
    double seconds = 10;
    for (const Standstill& each : frozen) {
        const double length = to_seconds(each.to_ns - each.from_ns);
        seconds = std::max(std::min(seconds, length / 2),
                           5 * static_cast<double>(each.usual_samples) * length / static_cast<double>(each.samples));
    }
    const std::string suggest = key_text("frozen_after", fmt::format("{} s", std::ceil(seconds)));
    return {"frozen",
            signal.meter,
            reading.name,
            frozen[0].value,
            suggest,
            fmt::format("{} is frozen: it has lost its noise, and stands at {} {}. Check that sensor. To put such rows "
                        "in doubt, give the input '{}' of '{}' {}",
                        reading.source->name(), signal.reader.text_of(frozen[0].value),
                        extent_of(frozen, signal.meter, rows, cell), reading.name, signal.meter, suggest)};
}

Finding clipped_finding(const SensorSignal& signal, const std::vector<Standstill>& tops, const SampledRows& rows,
                        const Cell& cell) {
    const Reading& reading = signal.reader.reading();
    const std::string top = signal.reader.text_of(tops[0].value);
    const std::string suggest = key_text("full_scale", top);
    return {"clipped",
            signal.meter,
            reading.name,
            tops[0].value,
            suggest,
            fmt::format("{} is clipped: this noisy signal has a flat top at {} {}. The true value was probably higher. "
                        "Use a larger range, or list a code for a failed sensor in `failed_values`. To put such rows "
                        "in doubt, give the input '{}' of '{}' {}",
                        reading.source->name(), top, extent_of(tops, signal.meter, rows, cell), reading.name,
                        signal.meter, suggest)};
}

/// A difference of the reading with three digits, in the unit of its log if possible.
std::string difference_text(double si, const Reading& reading, const Model& model, const Cell& cell,
                            const SensorSignals& signals) {
    const Quantity quantity = difference_of(reading.quantity);
    const SensorSignal* signal = reading.source && quantity == reading.quantity
                                     ? signals.find({reading, model.units, &cell.settings_of(reading.source->stream)})
                                     : nullptr;
    if (signal != nullptr) return signal->reader.text_of(si, 3);
    return quantity == Quantity::dimensionless ? fmt::format("{:.3g}", si)
                                               : fmt::format("{:.3g} {}", si, si_unit(quantity));
}

}  // namespace

std::string key_text(std::string_view key, const std::string& value) {
    return fmt::format("{0} = {2}{1}{2}", key, value, value.find(' ') == value.npos ? "" : "\"");
}

std::vector<Finding> standstill_findings(const SensorSignal& signal, std::vector<Standstill> standstills,
                                         const SampledRows& rows, const Cell& cell) {
    if (signal.rests_at_any_value) return {};
    const Reading& reading = signal.reader.reading();
    std::ranges::stable_sort(standstills, {}, &Standstill::to_ns);
    std::erase_if(standstills, [&](const Standstill& each) { return reading.flags_of(each.value) != 0; });

    // A flat top is the signal's greatest value, from which it has come back down.
    std::vector<Standstill> tops;
    std::uint64_t top_samples = 0;
    for (const Standstill& each : standstills) {
        if (each.value != signal.greatest) continue;
        tops.push_back(each);
        top_samples += each.samples;
    }
    const bool is_clipped = top_samples >= least_clipped_samples && std::ranges::any_of(tops, &Standstill::has_ended);
    std::erase_if(standstills, [&](const Standstill& each) {
        return !each.is_frozen || (is_clipped && each.value == signal.greatest);
    });

    std::vector<Finding> findings;
    if (!standstills.empty() && reading.frozen_after_ns == 0)
        findings.push_back(frozen_finding(signal, standstills, rows, cell));
    if (is_clipped && !reading.full_scale) findings.push_back(clipped_finding(signal, tops, rows, cell));
    return findings;
}

std::optional<Finding> cutoff_finding(const CellMeter& meter, const Cell& cell, const SensorSignals& signals,
                                      const SampledRows& rows) {
    const Model& model = *meter.model;
    const auto gate = std::ranges::find(model.inputs.bound, model.direction.gate, &Input::slot);
    if (model.direction.cutoff == 0 || gate == model.inputs.bound.end()) return std::nullopt;
    const auto without_cutoff = std::make_shared<Model>(model);
    without_cutoff->direction = model.direction.unclipped();
    const SampledRows::Trial trial = rows.evaluate(without_cutoff);
    // The amounts keep their sign, so that the noise of a sensor at rest cancels.
    const auto removed_by = [&](double cutoff) {
        return rows.largest_effect(trial, [&](std::size_t total, std::size_t row) {
            return std::abs(trial.gates[row]) < cutoff ? trial.amounts[total][row] : 0;
        });
    };
    const SampledRows::Effect removed = removed_by(model.direction.cutoff);
    const double tolerance = model.totals.tolerance > 0 ? model.totals.tolerance : noticeable_error;
    if (std::abs(removed.share) <= tolerance) return std::nullopt;

    constexpr int most_halvings = 12;
    int halvings = 1;
    while (halvings < most_halvings &&
           std::abs(removed_by(std::ldexp(model.direction.cutoff, -halvings)).share) > tolerance / 10)
        ++halvings;
    const double better = halvings < most_halvings ? std::ldexp(model.direction.cutoff, -halvings) : 0;
    const Reading& reading = model.inputs.readings[gate->reading];
    const auto text_of = [&](double value) { return difference_text(value, reading, model, cell, signals); };
    const std::string suggest = key_text("cutoff", text_of(better));
    return Finding{"cutoff",
                   meter.name,
                   gate->variable.name,
                   better,
                   suggest,
                   fmt::format("the cutoff of {0} removes {1} of {2}.{3}. If that was flow, set {4} in [meter.{2}]. If "
                               "it was the offset of a sensor at rest, give the input '{5}' its `zero`",
                               text_of(model.direction.cutoff), share_text(std::abs(removed.share)), meter.name,
                               removed.total, suggest, gate->variable.name)};
}

}  // namespace cellflow
