#include "plugins/meters/common/coefficient_fit.hpp"

#include "conversions/error.hpp"
#include "plugins/meters/common/pulse_meter.hpp"

namespace cellflow {
namespace {

Node written(double value, const Coefficient& coefficient) {
    return coefficient.unit.empty() ? rounded(value) : figure_with_unit(value, coefficient.unit);
}

}  // namespace

CoefficientPoints coefficient_points(const Calibration& calibration, const Coefficient& coefficient) {
    const Trial trial = calibration.run({{{coefficient.key, written(1, coefficient)}}});
    if (!trial.reference_name.ends_with("_flow")) refuse("the table's reference must be a flow");
    const Series correction = trial.correction();
    CoefficientPoints points{coefficient.divides ? Series(1.0 / correction) : correction};
    if (trial.columns.contains("reynolds")) points.reynolds = trial["reynolds"] * correction;
    if (trial.columns.contains("frequency")) points.frequency = trial["frequency"];
    return points;
}

bool states_range(const Keys& keys, std::string_view variable) {
    return keys.has("calibrated_over") && keys.table().node()->find("calibrated_over")->find(variable) != nullptr;
}

Fitted fit_coefficient(Calibration& calibration, const Coefficient& coefficient) {
    const Node* given = calibration.keys().find(coefficient.key);
    const std::string& form = calibration.options().form;
    const bool as_curve = form.empty() ? given != nullptr && given->kind == Node::Kind::list : form == "curve";
    calibration.require_points(2);
    const CoefficientPoints points = coefficient_points(calibration, coefficient);
    if (!as_curve) return {{{{coefficient.key, written(mean_of(points.values), coefficient)}}}, 1};

    const bool by_frequency = coefficient.key == "k_factor" &&
                              (points.reynolds.size() == 0 || (given != nullptr && is_against_frequency(*given)));
    if (points.reynolds.size() == 0 && !by_frequency)
        refuse("a curve against Re needs the pipe's diameter, and the fluid's density and viscosity");
    Node table = table_through(by_frequency ? points.frequency : points.reynolds, points.values, 0.02);
    for (Node& row : table.children) {
        if (by_frequency) row.children[0] = figure_with_unit(row.children[0].number, "Hz");
        row.children[1] = written(row.children[1].number, coefficient);
    }
    // A table against the frequency holds only for fluids like that of its calibration, which the range of Re tells.
    return {.changes = {{{coefficient.key, table}}},
            .parameters = table.children.size(),
            .changes_hold_range = !by_frequency || points.reynolds.size() == 0};
}

}  // namespace cellflow
