#include "tasks/lib/summary/stability.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "conversions/text.hpp"
#include "plugins/registry/cell/link_sections.hpp"
#include "plugins/registry/model/bindings.hpp"
#include "tasks/lib/engine/sensor_signals.hpp"

namespace cellflow {
namespace {

void add_with_inputs(const Source& variable, const Cell& cell, std::set<std::string>& names) {
    const CellMeter* meter = cell.find(variable.stream);
    if (!names.insert(variable.name()).second || meter == nullptr) return;
    for (const Reading& reading : meter->model->inputs.readings) {
        if (reading.source) add_with_inputs(*reading.source, cell, names);
    }
}

/// Whether a guess must tell if this variable is frozen.
bool needs_guess(const Source& variable, const Cell& cell) {
    if (cell.find(variable.stream) != nullptr) return false;
    return std::ranges::none_of(cell.meters, [&](const CellMeter& meter) {
        return std::ranges::any_of(meter.model->inputs.readings, [&](const Reading& reading) {
            return reading.source == variable && (reading.frozen_after_ns > 0 || is_amount(reading, *meter.model));
        });
    });
}

}  // namespace

StabilityCriterion::StabilityCriterion(const std::string& text, const Cell& cell)
    : text_(printable(text)), units_(cell.units) {
    const std::size_t within = text.rfind(" within ");
    const std::size_t duration = text.rfind(" for ");
    const std::optional<Source> variable = source_in(text.substr(0, within));
    if (within == text.npos || duration == text.npos || duration < within + 8 || !variable)
        refuse(
            R"('{}': write a criterion as "STREAM.VARIABLE within 0.5 % for 10 s", or with "within 5 rpm of 1500 rpm")",
            text_);
    variable_ = *variable;
    add_with_inputs(variable_, cell, sensors_);
    if (needs_guess(variable_, cell)) standstill_.emplace();
    const std::string band = text.substr(within + 8, duration - within - 8);
    tolerance_text_ = trimmed(band.substr(0, band.find(" of ")));
    if (band.find(" of ") != band.npos) target_text_ = band.substr(band.find(" of ") + 4);
    is_relative_ = tolerance_text_.ends_with('%');
    const double seconds = parse_value(text.substr(duration + 5), Quantity::time).si();
    if (!(seconds > 0 && seconds <= 86400) || parse_value(tolerance_text_, std::nullopt).number < 0)
        refuse("'{}': the tolerance cannot be negative, and the time must lie between zero and a day", text_);
    duration_ns_ = std::llround(seconds * 1e9);
    failed_values_ = cell.settings_of(stream()).failed_values;
    if (const SourceLink::Variable* of_source = source_variable(cell, variable_)) read_unit(of_source->unit);
    const CellMeter* meter = cell.find(stream());
    if (meter == nullptr) return;
    const auto output = find_named(meter->model->outputs, variable_.variable);
    if (!output) {
        refuse("meter '{}' does not publish '{}'{}", meter->name, printable(variable_.variable),
               suggestion(variable_.variable, names_of(meter->model->outputs)));
    }
    units_ = meter->model->units;
    holds_ = meter->model->totals.integration == Integration::hold;
    read_unit(meter->model->outputs[*output].unit_text);
}

void StabilityCriterion::read_unit(const std::string& unit_text) {
    unit_text_ = unit_text;
    samples_.clear();
    try {
        if (!target_text_.empty()) target_ = convert(target_text_, unit_text, units_).number;
        if (is_relative_) {
            tolerance_ = parse_value(tolerance_text_, Quantity::dimensionless).si();
            return;
        }
        const Unit unit = parse_unit(unit_text, std::nullopt, units_);
        tolerance_ = parse_value(tolerance_text_, difference_of(unit.quantity), units_).si() / unit.scale;
    } catch (const InputError& error) {
        refuse("'{}': {}", text_, error.what());
    }
}

void StabilityCriterion::take(const Frame& frame) {
    const auto index = find_named(frame.columns, variable_.variable);
    if (index && frame.columns[*index].unit != unit_text_) read_unit(frame.columns[*index].unit);
    for (std::size_t row = 0; index && row < frame.rows(); ++row) {
        const Column& column = frame.columns[*index];
        if (has(column.flags_at(row), flag::no_sample)) continue;
        if (std::exchange(replayed_, frame.replayed) != frame.replayed) {
            timeline_ = {};
            samples_.clear();
        }
        const bool is_sound = !is_bad(column.flags_at(row)) && !has(column.flags_at(row), flag::frozen) &&
                              !is_failed_reading(column.values[row], failed_values_);
        // A source that reports on change has no gaps.
        timeline_.timeline.change_settings({.expected_step_ns = holds_ ? latest_time_ns : 0});
        timeline_.take(frame.time_ns[row], {frame.time_ns[row], is_sound ? column.values[row] : no_value},
                       std::bind_front(&StabilityCriterion::add, this));
    }
    if (frame.end) forget();
}

void StabilityCriterion::add(const Sample& sample, const RowTime& time) {
    if (time.is(RowTime::Kind::outlier)) return;
    // A stall of the logger hides too little time to matter.
    const bool continues = time.is(RowTime::Kind::shared) || (time.advances() && time.doubtful_ns == 0);
    if (!continues || std::isnan(sample.second)) samples_.clear();
    if (!std::isnan(sample.second)) samples_.push_back(sample);
    if (standstill_ && !std::isnan(sample.second)) standstill_->take(sample.first, sample.second);
    while (samples_.size() > 1 && sample.first - samples_[1].first >= duration_ns_) samples_.pop_front();
}

std::string StabilityCriterion::why_unmet(const std::vector<Alarm>& alarms) const {
    for (const Alarm& alarm : alarms) {
        if (alarm.kind == AlarmKind::frozen && alarm.is_active() && sensors_.contains(alarm.subject))
            return fmt::format("{}: {} is frozen", text_, printable(alarm.subject));
    }
    if (standstill_ && standstill_->stands_still()) return fmt::format("{}: it is frozen", text_);
    if (samples_.empty()) return fmt::format("{}: there are no sound samples", text_);
    if (const std::int64_t span_ns = samples_.back().first - samples_.front().first; span_ns < duration_ns_)
        return fmt::format("{}: there are sound samples for {:.3g} s only", text_, to_seconds(span_ns));
    double sum = 0;
    for (const auto& [time_ns, value] : samples_) sum += value - samples_.front().second;
    const double centre = target_.value_or(samples_.front().second + sum / static_cast<double>(samples_.size()));
    double furthest = 0;
    for (const auto& [time_ns, value] : samples_) furthest = std::max(furthest, std::abs(value - centre));
    if (furthest <= tolerance_ * (is_relative_ ? std::abs(centre) : 1)) return "";
    if (is_relative_) return fmt::format("{}: it is off by up to {:.3g} %", text_, 100 * furthest / std::abs(centre));
    return fmt::format("{}: it is off by up to {:.3g} {}", text_, furthest, printable(unit_text_.value_or("")));
}

}  // namespace cellflow
