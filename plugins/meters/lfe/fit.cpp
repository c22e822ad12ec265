#include "plugins/meters/lfe/fit.hpp"

#include <fmt/format.h>

#include "conversions/error.hpp"
#include "conversions/noticeable_error.hpp"
#include "plugins/meters/lfe/sheet.hpp"
#include "plugins/registry/fit/calibration.hpp"

namespace cellflow::lfe {
namespace {

/// The calibration points in the vendor's units, so that the coefficients come out in them too.
struct Points {
    Series flow;
    Series dp;
    Series density;  ///< empty if the meter has none
    Series viscosity;
    double standard_viscosity = 0;
};

/// Any coefficients will do to learn the fluid's properties.
Points read_points(const Calibration& calibration, const Trial& trial, const Node& trial_keys) {
    Diagnostics reported_by_the_trial;
    Keys keys = meter_keys({&trial_keys, "", reported_by_the_trial, trial.model->units}, calibration.type());
    const ConversionFactors units = read_coefficient_units(keys);
    Points points{.flow = trial["volume_flow"] * trial.correction() / units.flow,
                  .dp = trial["dp"] / units.dp,
                  .viscosity = trial["viscosity"] / units.viscosity,
                  .standard_viscosity = keys.value("standard_viscosity") / units.viscosity};
    if (trial.columns.contains("density")) points.density = trial["density"] / units.density;
    return points;
}

/// The density at which a fluid of the standard viscosity would have each point's ρ/μ².
Series similar_density(const Points& s) {
    return s.density * (s.standard_viscosity / s.viscosity) * (s.standard_viscosity / s.viscosity);
}

/// lfe.8: V·μ/μ_std = B·Δp + C·Δp². With `corrects_c`, C is that at the points' mean state.
std::vector<double> fit_classic(const Points& s, bool corrects_c) {
    const Series on_c =
        corrects_c ? Series(similar_density(s) / mean_of(similar_density(s))) : Series(1.0, s.dp.size());
    return least_squares({s.dp, s.dp * s.dp * on_c}, s.flow * s.viscosity / s.standard_viscosity).coefficients;
}

/// C holds only at the ρ/μ² of the calibration. Points at several states give no single density, unless C was fitted
/// for one. Their ranges are recorded then, as much wider as costs 0.3 % of the flow.
void record_classic_state(const Trial& trial, const Points& s, const std::vector<double>& b_c, bool corrects_c,
                          Fitted& fitted) {
    const Series density = similar_density(s) * trial["density"] / s.density;
    if (corrects_c || density.max() <= 1.0001 * density.min()) {
        fitted.changes.set.emplace_back("calibration_density", figure_with_unit(mean_of(density), "kg/m3"));
        return;
    }
    const double margin = std::min(noticeable_error * b_c[0] / std::abs(b_c[1] * s.dp.max()), 10.0);
    fitted.changes_hold_range = false;
    fitted.ranges = {{"density", margin / 2}, {"viscosity", margin / 4}};
}

/// lfe.9: V/Z = Σ Ak·(ρ·Δp/μ²)^k
std::vector<double> fit_series(const Points& s, bool ucc, int first_power, int terms) {
    const Series z = ucc ? Series(s.viscosity / s.density) : s.dp / s.viscosity;
    return least_squares(powers_of(s.density * s.dp / (s.viscosity * s.viscosity), first_power, terms), s.flow / z)
        .coefficients;
}

/// lfe.32: ln(Δp/(ρ·V²)) = ln a + b·ln(ρ·V/μ)
std::vector<double> fit_power_law(const Points& s) {
    const std::vector<double> line = least_squares(powers_of(std::log(s.density * s.flow / s.viscosity), 0, 2),
                                                   std::log(s.dp / (s.density * s.flow * s.flow)))
                                         .coefficients;
    return {std::exp(line[0]), line[1]};
}

std::string form_to_fit(const Calibration& calibration) {
    if (!calibration.options().form.empty()) return calibration.options().form;
    const Node* given = calibration.keys().find("correlation");
    if (given != nullptr && given->text == "capillary")
        refuse("a capillary has no coefficients: choose a --form to fit");
    return given != nullptr ? given->text : "classic";
}

}  // namespace

Fitted fit(Calibration& calibration) {
    const std::string form = form_to_fit(calibration);
    const bool series = form == "baker_shafer" || form == "ucc";
    const int terms = series ? calibration.options().terms.value_or(3) : 2;
    const Node* given_power = calibration.keys().find("first_power");
    const int first_power = form == "ucc" && (given_power == nullptr || given_power->number != 0) ? 1 : 0;
    calibration.require_points(terms + 1);

    Changes changes{{{"correlation", Node::of(form)}, {"coefficients", rounded({1.0, 0.0})}},
                    {"passages", "passage_diameter", "passage_length", "calibrated_range", "calibration_density"}};
    if (form == "ucc" && first_power == 0) changes.set[1].second = rounded({0.0, 1.0});
    if (form != "ucc") changes.erase.emplace_back("first_power");
    if (form != "classic") changes.erase.emplace_back("standard_viscosity");
    Node trial_keys = calibration.keys();
    changes.apply_to(trial_keys);
    const Trial trial = calibration.run(changes);
    const Points points = read_points(calibration, trial, trial_keys);

    const bool corrects_c = calibration.keys().find("calibration_density") != nullptr && points.density.size() > 0;
    const std::vector<double> coefficients = series              ? fit_series(points, form == "ucc", first_power, terms)
                                             : form == "classic" ? fit_classic(points, corrects_c)
                                                                 : fit_power_law(points);
    if (coefficients[form == "ucc" && first_power == 0 && terms > 1 ? 1 : 0] <= 0 ||
        (form == "power_law" && coefficients[1] <= -2)) {
        refuse("the fitted curve does not rise from zero. Look for a wrong point, or fit fewer terms");
    }
    changes.set[1].second = rounded(coefficients);
    Node range = range_of(trial["dp"]);
    for (Node& end : range.children) end = figure_with_unit(end.number, "Pa");
    changes.set.emplace_back("calibrated_range", range);
    Fitted fitted{.changes = changes, .parameters = coefficients.size(), .changes_hold_range = true};
    if (points.density.size() > 0) {
        if (form == "classic") record_classic_state(trial, points, coefficients, corrects_c, fitted);
        // The same dp at a far higher pressure lies beyond the fitted curve. The margin covers ordinary
        // changes of the ambient pressure and temperature.
        if (fitted.changes_hold_range) fitted.ranges = {{"reduced_dp", 0.3}};
        fitted.changes_hold_range = false;
        const double slope = fit_power_law(points)[1];
        fitted.notes = {fmt::format("the log-log slope (lfe.32) is {:.6f}, which is {:+.6f} from an ideal element's -1",
                                    slope, slope + 1)};
    }
    return fitted;
}

}  // namespace cellflow::lfe
