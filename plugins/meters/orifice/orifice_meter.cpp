#include "plugins/meters/orifice/orifice_meter.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "plugins/meters/common/coefficient_fit.hpp"
#include "plugins/meters/common/geometry.hpp"

namespace cellflow::orifice {
namespace {

using Column = std::span<const double>;

struct GasColumns {
    Column drop_ratio;
    Column isentropic_exponent;
    Column beta;
};

template <double (*Equation)(const Expansion&)>
CELLFLOW_VECTORISED void expand(GasColumns gas, std::span<double> result) {
#pragma omp simd
    for (std::size_t i = 0; i < result.size(); ++i) {
        result[i] = Equation({gas.drop_ratio[i], gas.isentropic_exponent[i], math::square(gas.beta[i] * gas.beta[i])});
    }
}

/// The flow if C were 1.
CELLFLOW_VECTORISED void find_ideal_flow(Column dp, Column density, Column pipe, Column beta, Column expansibility,
                                         std::span<double> flow) {
#pragma omp simd
    for (std::size_t i = 0; i < flow.size(); ++i) {
        const double approach = 1 - math::square(beta[i] * beta[i]);
        flow[i] = expansibility[i] * circle_area(beta[i] * pipe[i]) * std::sqrt(2 * dp[i] * density[i] / approach);
    }
}

CELLFLOW_VECTORISED void find_reynolds(Column flow, Column pipe, Column viscosity, std::span<double> reynolds) {
#pragma omp simd
    for (std::size_t i = 0; i < reynolds.size(); ++i) reynolds[i] = pipe_reynolds(flow[i], pipe[i], viscosity[i]);
}

CELLFLOW_VECTORISED void solve_discharge(const DischargeCurve curve, Column ideal_reynolds,
                                         std::span<double> discharge) {
#pragma omp simd
    for (std::size_t i = 0; i < discharge.size(); ++i) discharge[i] = curve.solve(ideal_reynolds[i]);
}

}  // namespace

OrificeMeter::OrificeMeter(Setup& setup)
    : device_(setup.keys()),
      cold_(device_.cold_shape()),
      cold_curve_(device_.curve(cold_)),
      loss_element_(device_.element),
      dp_(setup.signal("dp")),
      fluid_(setup, dp_),
      viscosity_(device_.depends_on_reynolds() ? setup.input("viscosity") : setup.optional_input("viscosity")),
      pipe_diameter_(setup.scratch()),
      beta_(setup.output("beta")),
      expansibility_(setup.output("expansibility")),
      discharge_(setup.output("discharge_coefficient")),
      mass_flow_(setup.output("mass_flow")),
      reynolds_(viscosity_ ? setup.output("reynolds") : setup.scratch()) {
    if (device_.grows) temperature_ = setup.input("temperature");
    Keys& keys = setup.keys();
    setup.describe("method", fmt::format("{}: {}; ε by {}", keys["element"].text(), device_.method(),
                                         keys["expansibility"].text()));
    setup.describe("in SI", fmt::format("D = {:.9g} m, d = {:.9g} m, β = {:.6g}", cold_.pipe_diameter,
                                        cold_.beta * cold_.pipe_diameter, cold_.beta));
    set_limits(setup);
    set_loss(setup);
    set_uncertainty(setup);
}

/// A meter with a calibration of its own answers to that, and not to the standard.
void OrificeMeter::set_limits(Setup& setup) const {
    if (device_.table) setup.limit(reynolds_, device_.table->limit());
    limit_growth(setup);
    if (device_.drain_hole > 0.1 * device_.opening)
        setup.doubt("drain_hole", flag::limit, "the correction holds for a hole of up to a tenth of the bore");
    if (device_.discharge == Device::Discharge::fixed && viscosity_ && !states_range(setup.keys(), "reynolds")) {
        // Nothing says where this C was calibrated. Below the standard's range, no element has a constant C.
        setup.limit(reynolds_,
                    {"with no `calibrated_over`, reynolds", {device_.limits().reynolds.low, HUGE_VAL}, flag::reynolds});
    }
    if (!device_.is_published()) return;
    if (device_.element == Element::dall_tube) {
        return setup.doubt("element", flag::calibration,
                           "a Dall tube's C is a rough figure: give its calibrated `discharge`");
    }
    const LimitsOfUse limits = device_.limits();
    setup.limit_geometry("pipe_diameter", cold_.pipe_diameter,
                         {"pipe_diameter", limits.pipe_diameter, flag::diameter, Quantity::length});
    setup.limit_geometry(device_.opening_key, cold_.beta, {"beta", limits.beta, flag::beta});
    setup.limit_geometry(device_.opening_key, device_.opening,
                         {"bore", {limits.least_bore, HUGE_VAL}, flag::diameter, Quantity::length});
    if (viscosity_) {
        setup.limit(reynolds_, {"reynolds", limits.reynolds, flag::reynolds});
    } else {
        setup.keys().table().warn("with no viscosity, the Reynolds numbers for which its C holds are not checked");
    }
}

void OrificeMeter::limit_growth(Setup& setup) const {
    const bool knows_pipe = setup.keys().has("pipe_material");
    const bool knows_bore = setup.keys().has("bore_material");
    const double beta4 = cold_.beta4();
    if (!knows_bore) limit_uncorrected_growth(setup, "bore_material", knows_pipe ? 2 / (1 - beta4) : 2);
    if (knows_bore && !knows_pipe) limit_uncorrected_growth(setup, "pipe_material", 2 * beta4 / (1 - beta4));
}

/// A nozzle with the standard's C takes the standard's loss too.
void OrificeMeter::choose_nozzle_loss(Setup& setup) {
    Keys& keys = setup.keys();
    if (device_.element != Element::isa1932_nozzle && device_.element != Element::long_radius_nozzle) return;
    const bool is_stated = keys.has("loss_equation");
    const bool is_standard = is_stated ? keys.choice<int>("loss_equation") == 0 : device_.is_published();
    if (is_standard) loss_element_ = Element::orifice;  // ISO 5167 has one equation for plates and nozzles
    setup.describe("pressure_loss", is_standard ? "by ISO 5167-3" : "by the lecture's polynomial in β");
    if (!is_stated && !is_standard) {
        keys.table().warn(
            "its pressure_loss is by the lecture's polynomial, which is up to 33 % above ISO 5167's; choose with "
            "`loss_equation`");
    }
}

void OrificeMeter::set_loss(Setup& setup) {
    Keys& keys = setup.keys();
    if (keys.has("pump_efficiency")) {
        pump_efficiency_ = keys.positive("pump_efficiency");
        if (pump_efficiency_ > 1) keys["pump_efficiency"].reject("cannot be above 1, or \"100 %\"");
        if (setup.wants("pump_power")) power_ = setup.output("pump_power");
    }
    if (power_ || setup.wants("pressure_loss")) loss_ = setup.output("pressure_loss");
    if (loss_) choose_nozzle_loss(setup);
}

/// ISO 5167-1's sum, less the terms of dp and density, which come from their inputs' `accuracy`.
void OrificeMeter::set_uncertainty(Setup& setup) {
    if (device_.discharge != Device::Discharge::standard || device_.element == Element::dall_tube) return;
    discharge_uncertainty_ = setup.method_uncertainty("discharge_coefficient");
    if (setup.phase() != Phase::liquid) expansibility_uncertainty_ = setup.method_uncertainty("expansibility");
    const double beta4 = cold_.beta4();
    const std::pair<std::string, double> sensitivities[] = {{"bore", 2 / (1 - beta4)},
                                                            {"pipe_diameter", 2 * beta4 / (1 - beta4)}};
    for (const auto& [dimension, sensitivity] : sensitivities) {
        const std::string key = dimension + "_uncertainty";
        if (device_.opening_key == "bore" && setup.keys().has(key))
            setup.method_uncertainty(dimension, sensitivity * setup.keys()[key].percentage());
    }
}

void OrificeMeter::compute(Block& rows) const {
    fluid_.prepare(rows);
    find_shape(rows);
    find_expansibility(rows);
    const auto flow = rows[mass_flow_];
    const auto reynolds = rows[reynolds_];
    find_ideal_flow(rows[dp_], rows[fluid_.density], rows[pipe_diameter_], rows[beta_], rows[expansibility_], flow);
    if (viscosity_) find_reynolds(flow, rows[pipe_diameter_], rows[*viscosity_], reynolds);
    find_discharge(rows);
    const auto discharge = rows[discharge_];
    for (std::size_t i = 0; i < flow.size(); ++i) {
        if (std::isnan(discharge[i]) && !is_bad(rows.flags()[i])) rows.flags()[i] |= flag::not_converged;
        flow[i] *= discharge[i];
        if (viscosity_) reynolds[i] *= discharge[i];
    }
    if (loss_ || discharge_uncertainty_) find_loss_and_uncertainty(rows);
}

void OrificeMeter::find_shape(Block& rows) const {
    std::ranges::fill(rows[pipe_diameter_], cold_.pipe_diameter);
    std::ranges::fill(rows[beta_], cold_.beta);
    for (std::size_t i = 0; temperature_ && i < rows.size(); ++i) {
        const Shape shape = device_.shape_at(rows[*temperature_][i]);
        rows[pipe_diameter_][i] = shape.pipe_diameter;
        rows[beta_][i] = shape.beta;
    }
}

void OrificeMeter::find_expansibility(Block& rows) const {
    const GasColumns gas{rows[fluid_.drop_ratio], rows[fluid_.isentropic_exponent], rows[beta_]};
    const auto result = rows[expansibility_];
    const bool standard = device_.expansibility == Device::Expansibility::iso5167;
    if (device_.expansibility == Device::Expansibility::bs1042) return expand<bs1042_expansibility>(gas, result);
    if (standard && device_.element == Element::orifice) return expand<plate_expansibility>(gas, result);
    if (standard && device_.element == Element::cone) return expand<cone_expansibility>(gas, result);
    expand<isentropic_expansibility>(gas, result);
}

/// From the Reynolds number that the flow would have if C were 1.
void OrificeMeter::find_discharge(Block& rows) const {
    const auto discharge = rows[discharge_];
    const auto ideal_reynolds = rows[reynolds_];
    const bool iterates = device_.depends_on_reynolds();
    if (iterates && !device_.table && !temperature_) return solve_discharge(cold_curve_, ideal_reynolds, discharge);
    for (std::size_t i = 0; i < discharge.size(); ++i) {
        const DischargeCurve curve =
            temperature_ ? device_.curve({rows[pipe_diameter_][i], rows[beta_][i]}) : cold_curve_;
        discharge[i] = device_.table ? device_.table->solve(ideal_reynolds[i])
                       : iterates    ? curve.solve(ideal_reynolds[i])
                                     : curve.constant;
    }
}

void OrificeMeter::find_loss_and_uncertainty(Block& rows) const {
    for (std::size_t i = 0; i < rows.size(); ++i) {
        if (loss_)
            rows[*loss_][i] =
                rows[dp_][i] * loss_ratio(loss_element_, rows[beta_][i], rows[discharge_][i], device_.steep_diffuser);
        if (power_)
            rows[*power_][i] = rows[mass_flow_][i] / rows[fluid_.density][i] * rows[*loss_][i] / pump_efficiency_;
        if (discharge_uncertainty_)
            rows[*discharge_uncertainty_][i] = discharge_uncertainty(device_.element, cold_, rows[reynolds_][i]);
        if (expansibility_uncertainty_)
            rows[*expansibility_uncertainty_][i] =
                0.035 * rows[fluid_.drop_ratio][i] / rows[fluid_.isentropic_exponent][i];
    }
}

}  // namespace cellflow::orifice
