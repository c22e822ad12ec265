#include "plugins/registry/fit/assessment.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "conversions/error.hpp"
#include "conversions/text.hpp"
#include "plugins/registry/fit/figures.hpp"
#include "plugins/registry/fit/linearity.hpp"

namespace cellflow {
namespace {

constexpr std::size_t sweep_steps = 200;

std::string label_of(const TableColumn& column) {
    return column.unit.empty() ? column.name : fmt::format("{} [{}]", column.name, column.unit);
}

Unit unit_of(const TableColumn& column, Quantity quantity, const Trial& trial) {
    return parse_unit(column.unit, quantity, trial.model->units);
}

std::vector<Point> curve_of(const Calibration& calibration, const Changes& changes, const Unit& unit) {
    const Trial swept = calibration.sweep(changes, sweep_steps);
    const TableColumn& signal = calibration.signal_column();
    const Unit signal_unit = unit_of(signal, swept.model->inputs.find(signal.name)->variable.quantity, swept);
    std::vector<Point> curve;
    for (std::size_t i = 0; i <= sweep_steps; ++i) {
        curve.push_back({signal_unit.from_si(swept[signal.name][i]), unit.from_si(swept[swept.reference_name][i])});
    }
    return curve;
}

void add_statistics(Assessment& result, const Trial& used, std::size_t parameters) {
    std::vector<double> residuals;
    for (const Assessment::Row& row : result.rows) {
        if (!row.left_out.empty() || row.reference == 0) continue;
        residuals.push_back(row.residual());
        if (std::abs(row.residual()) > std::abs(result.worst_residual)) result.worst_residual = row.residual();
    }
    result.standard_error = standard_error(Series(residuals.data(), residuals.size()), parameters);
    result.r_squared = r_squared(used.reference, used[used.reference_name]);
}

Assessment assess(const Calibration& calibration, const Fitted& fitted) {
    Node table = calibration.keys();
    fitted.changes.apply_to(table);
    Assessment result{.table = toml_table("meter", table),
                      .signal_label = label_of(calibration.signal_column()),
                      .reference_label = label_of(calibration.reference_column()),
                      .notes = fitted.notes,
                      .passed = fitted.passed};
    const Trial all = calibration.run(fitted.changes, true);
    const Unit unit =
        unit_of(calibration.reference_column(), all.model->find_result(all.reference_name)->variable.quantity, all);
    result.certificate = all.model->certificate;
    Flags raised = 0;
    for (std::size_t point = 0; point < all.reference.size(); ++point) {
        result.rows.push_back({calibration.signal_column().values[point], calibration.reference_column().values[point],
                               unit.from_si(all[all.reference_name][point]), calibration.left_out()[point]});
        if (all.columns.contains("pressure")) result.rows.back().pressure = all["pressure"][point];
        if (all.columns.contains("temperature")) result.rows.back().temperature = all["temperature"][point];
        if (result.rows.back().left_out.empty()) raised |= all.flags[point];
    }
    if (quality_of(raised) == Quality::uncertain) {
        result.notes.push_back("at some of these points the meter is uncertain: " + joined(reason_names(raised)));
    }
    result.curve = curve_of(calibration, fitted.changes, unit);
    add_statistics(result, calibration.run(fitted.changes), fitted.parameters);
    return result;
}

void record_range(const Calibration& calibration, Fitted& fitted) {
    fitted.changes.erase.emplace_back("calibrated_over");
    if (fitted.changes_hold_range) return;
    const Trial trial = calibration.run(fitted.changes);
    for (const std::string& name :
         {std::string("reynolds"), std::string("rod_reynolds"), calibration.signal_column().name}) {
        if (fitted.ranges.empty() && trial.columns.contains(name)) fitted.ranges.emplace_back(name, 0);
    }
    Node ranges;
    for (const auto& [name, margin] : fitted.ranges) {
        const Result* result = trial.model->find_result(name);
        const Quantity quantity =
            (result != nullptr ? result->variable : trial.model->inputs.find(name)->variable).quantity;
        Node range = range_of(Series{trial[name].min() / (1 + margin), trial[name].max() * (1 + margin)});
        if (range.children[0].number == range.children[1].number) continue;
        for (Node& end : range.children) {
            if (quantity != Quantity::dimensionless) end = figure_with_unit(end.number, si_unit(quantity));
        }
        ranges.set(name, std::move(range));
    }
    if (!ranges.children.empty()) fitted.changes.set.emplace_back("calibrated_over", std::move(ranges));
}

/// A flow must rise with its signal. Any other curve may fall instead, but not do both.
void require_monotonic(const Assessment& result, bool must_rise) {
    const std::vector<Point>& curve = result.curve;
    if (curve.front().x == curve.back().x) return;
    const double way = must_rise || curve.back().y > curve.front().y ? 1 : -1;
    const auto turn = std::ranges::adjacent_find(curve, [&](Point a, Point b) { return !((b.y - a.y) * way > 0); });
    if (turn == curve.end()) return;
    refuse(
        "the fitted curve does not {} over its range: it turns at {} = {:.5g}. Look for a wrong point, or fit fewer "
        "terms",
        way > 0 ? "rise" : "fall", result.signal_label, turn->x);
}

}  // namespace

Assessment fit_meter(Calibration calibration) {
    const MeterType& type = calibration.type();
    if (type.fit == nullptr) refuse("the type {} has nothing to fit; --verify judges any meter", type.name);
    const std::string& form = calibration.options().form;
    if (!form.empty() && std::ranges::count(type.fit_forms, form) == 0) {
        refuse("the type {} has no form '{}' to fit{}", type.name, printable(form), suggestion(form, type.fit_forms));
    }
    if (!type.has_free_inputs) {  // a physical meter gives zero at rest by itself, and is fitted forwards
        const std::vector<double>& reference = calibration.reference_column().values;
        const Series references(reference.data(), reference.size());
        const Series signals(calibration.signal_column().values.data(), reference.size());
        calibration.leave_out(references <= 0.0 || signals <= 0.0, "at rest or reversed");
    }
    Fitted fitted = type.fit(calibration);
    record_range(calibration, fitted);
    Assessment result = assess(calibration, fitted);
    require_monotonic(result, !type.has_free_inputs || calibration.reference_column().name.ends_with("_flow"));
    calibration.check(fitted.changes);
    return result;
}

Assessment verify_meter(const Calibration& calibration) { return assess(calibration, judge_linearity(calibration)); }

}  // namespace cellflow
