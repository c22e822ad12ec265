#include "tasks/lib/engine/input_timing.hpp"

#include <algorithm>

#include "proto/frame.hpp"

namespace cellflow {
namespace {

InputTiming::HalfStep half_step_of(const Reading& reading, const Model& model, const CellMeter* feeder,
                                   const Cell& cell) {
    using HalfStep = InputTiming::HalfStep;
    if (&reading == &model.inputs.readings[model.trigger] || model.smoothing) return HalfStep::none;
    const bool is_mean = feeder != nullptr && feeder->model->totals.integration == Integration::step_mean;
    if (model.totals.integration == Integration::step_mean)
        return is_mean || reading.reports_on_change ? HalfStep::none : HalfStep::input_is_early;
    if (!is_mean || model.totals.integration == Integration::hold) return HalfStep::none;
    return is_smoothed(reading, cell) ? HalfStep::smoothed_input_is_late : HalfStep::input_is_late;
}

}  // namespace

bool is_smoothed(const Reading& reading, const Cell& cell) {
    const CellMeter* feeder = reading.source ? cell.find(reading.source->stream) : nullptr;
    if (feeder == nullptr) return false;
    const Model& model = *feeder->model;
    return (model.smoothing && model.smoothing->has_window) || is_smoothed(model.inputs.readings[model.trigger], cell);
}

std::int64_t row_shift_ns(const CellMeter& meter, const Cell& cell) {
    return shifted(cell.settings_of(meter.clock.stream).time_offset_ns, -meter.clock_delay_ns);
}

Timeline::Settings timeline_settings(const CellMeter& meter) {
    const TotalSettings& totals = meter.model->totals;
    if (totals.integration == Integration::hold) return {true, totals.max_gap_ns.value_or(totals.max_age_ns)};
    if (!meter.limit) return {};
    // Only the key `for` makes a limit depend on time. Without that key, a trip waits for no further row.
    if (!meter.limit->has_delay) return {.expected_step_ns = latest_time_ns};
    return {.expected_step_ns =
                meter.model->inputs.readings[meter.model->trigger].states_max_age ? totals.max_age_ns : 0};
}

InputTiming input_timing(const Reading& reading, const CellMeter& meter, const Cell& cell) {
    const CellMeter* feeder = cell.find(reading.source->stream);
    InputTiming timing{.clock = feeder != nullptr ? feeder->clock : *reading.source,
                       .delay_ns = reading.delay_ns,
                       .max_age_ns = reading.max_age_ns,
                       .is_computed = feeder != nullptr};
    timing.is_held = timing.clock != meter.clock ||
                     reading.delay_ns + (feeder != nullptr ? feeder->clock_delay_ns : 0) != meter.clock_delay_ns;
    timing.meter_holds_rows = meter.model->totals.integration == Integration::hold && timing.clock != meter.clock;
    timing.interpolates = reading.interpolates && timing.is_held;
    timing.reports_on_change =
        reading.reports_on_change || (feeder != nullptr && feeder->model->totals.integration == Integration::hold);
    timing.half_step = half_step_of(reading, *meter.model, feeder, cell);
    timing.has_other_clock = timing.clock.stream != meter.clock.stream;
    const std::int64_t offset_ns = cell.settings_of(timing.clock.stream).time_offset_ns;
    timing.shift_ns = feeder != nullptr ? row_shift_ns(*feeder, cell) : offset_ns;

    const std::int64_t extra_delay_ns =
        reading.delay_ns + (feeder != nullptr ? feeder->clock_delay_ns : 0) - meter.clock_delay_ns;
    // A time offset of some seconds says that a source reads late, so its samples arrive late. A larger offset only
    // moves the zero of a clock, or corrects its time zone.
    constexpr std::int64_t longest_lateness_ns = 300'000'000'000;
    const std::int64_t lateness_ns = shifted(cell.settings_of(meter.clock.stream).time_offset_ns, -offset_ns);
    const bool reads_late = lateness_ns > 0 && lateness_ns <= longest_lateness_ns;
    timing.lag_ns = std::max<std::int64_t>(extra_delay_ns + (reads_late ? lateness_ns : 0), 0);
    return timing;
}

std::int64_t longest_lag_ns(const Cell& cell, std::string_view stream) {
    std::int64_t longest = 0;
    for (const CellMeter& meter : cell.meters) {
        for (const Reading& reading : meter.model->inputs.readings) {
            if (!reading.source) continue;
            const InputTiming timing = input_timing(reading, meter, cell);
            if (stream.empty() || timing.clock.stream == stream || meter.clock.stream == stream)
                longest = std::max(
                    longest, timing.lag_ns + (timing.interpolates && reading.states_max_age ? timing.max_age_ns : 0));
        }
    }
    return longest;
}

}  // namespace cellflow
