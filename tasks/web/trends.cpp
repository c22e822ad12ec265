#include "tasks/web/trends.hpp"

#include <algorithm>

#include "conversions/text.hpp"

namespace cellflow::web {
namespace {

constexpr std::int64_t step_ms = 250;
constexpr std::size_t half_an_hour = 7200;
constexpr std::size_t max_steps_in_all = 1'000'000;

}  // namespace

void Trends::adopt(const Cell& cell) {
    decltype(series_) next;
    for (const CellMeter& meter : cell.meters) {
        const std::vector<Output>& outputs = meter.model->outputs;
        const auto uncertainty = find_named(outputs, "mass_flow_uncertainty");
        for (const Output& output : outputs) {
            Series& series = next[{meter.name, output.name}] = {output.unit_text};
            if (uncertainty && output.name == "mass_flow")
                series.uncertainty_scale = outputs[*uncertainty].unit.scale / output.unit.scale;
            const auto old = series_.find({meter.name, output.name});
            if (old != series_.end() && old->second.unit == series.unit) series.steps = std::move(old->second.steps);
        }
    }
    series_ = std::move(next);
    max_steps_ = std::min(half_an_hour, max_steps_in_all / series_.size() + 1);
}

void Trends::take(const std::string& meter, const Frame& frame, std::int64_t wall_ms, bool after_gap) {
    const auto uncertainty = find_named(frame.columns, "mass_flow_uncertainty");
    for (const Column& column : frame.columns) {
        const auto found = series_.find({meter, column.name});
        if (found == series_.end() || found->second.unit != column.unit || frame.rows() == 0) continue;
        Series& series = found->second;
        const std::int64_t ms = wall_ms - wall_ms % step_ms;
        if (series.steps.empty() || series.steps.back().ms < ms)
            series.steps.push_back({.ms = ms, .gap_before = after_gap});
        while (series.steps.size() > max_steps_) series.steps.pop_front();
        Step& step = series.steps.back();
        for (std::size_t row = 0; row < frame.rows(); ++row) {
            const double value = column.values[row];
            step.has_bad_rows |= !std::isfinite(value);
            if (!std::isfinite(value)) continue;
            step.sum += value;
            step.least = std::min(step.least, value);
            step.greatest = std::max(step.greatest, value);
            ++step.count;
            if (!uncertainty || !series.uncertainty_scale) continue;
            const double width = frame.columns[*uncertainty].values[row] * *series.uncertainty_scale;
            step.uncertainty = std::max(step.uncertainty, static_cast<float>(width));
        }
    }
}

std::optional<Json> Trends::points(const std::string& meter, const std::string& output, std::int64_t since_ms,
                                   std::int64_t wall_ms) const {
    const auto found = series_.find({meter, output});
    if (found == series_.end()) return std::nullopt;
    const std::deque<Step>& steps = found->second.steps;
    Json points = Json::list();
    for (auto step = std::ranges::upper_bound(steps, since_ms + 1, {}, &Step::ms);
         step != steps.end() && step->ms + step_ms <= wall_ms; ++step) {
        if (step->gap_before) points.add(Json::list().add(step->ms - 1));
        if (step->count > 0) {
            points.add(Json::list()
                           .add(step->ms)
                           .add(step->least)
                           .add(step->sum / step->count)
                           .add(step->greatest)
                           .add(static_cast<double>(step->uncertainty)));
        }
        if (step->has_bad_rows) points.add(Json::list().add(step->ms + 1));
    }
    return points;
}

}  // namespace cellflow::web
