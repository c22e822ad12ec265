#include "plugins/meters/curve/fit.hpp"

#include "plugins/registry/fit/calibration.hpp"

namespace cellflow::curve {

Fitted fit(Calibration& calibration) {
    const Node& keys = calibration.keys();
    const FitOptions& options = calibration.options();
    const bool as_table =
        options.form.empty() ? keys.find("points") != nullptr && !options.terms : options.form == "points";
    const int terms = options.terms.value_or(3);
    calibration.require_points(as_table ? 2 : terms + 1);

    // With the constant polynomial 1, the correction at each point is the value that the curve should have there.
    Changes changes{{{"polynomial", rounded(std::vector{1.0})}}, {"points", "polynomial", "calibrated_range"}};
    const std::string& table_unit = calibration.reference_column().unit;
    const std::string unit_text = keys.find("unit") != nullptr ? keys.find("unit")->text
                                  : table_unit.empty()         ? "1"
                                                               : table_unit;
    if (keys.find("unit") == nullptr) changes.set.emplace_back("unit", Node::of(unit_text));
    const Trial trial = calibration.run(changes);
    const Unit unit = parse_unit(unit_text, std::nullopt, trial.model->units);
    const Unit signal_unit = trial.model->inputs.find("signal")->as;
    const Series signal = trial["signal"] / signal_unit.scale - signal_unit.zero;
    const Series value = trial.correction() * (1 + unit.zero) - unit.zero;

    if (as_table) {
        changes.set[0] = {"points", table_through(signal, value)};
        return {.changes = changes, .parameters = changes.set[0].second.children.size(), .changes_hold_range = true};
    }
    changes.set[0].second = rounded(least_squares(powers_of(signal, 0, terms), value).coefficients, 15);
    changes.set.emplace_back("calibrated_range", range_of(signal));
    return {.changes = changes, .parameters = static_cast<std::size_t>(terms), .changes_hold_range = true};
}

}  // namespace cellflow::curve
