#include <fmt/format.h>

#include <cmath>

#include "plugins/meters/common/coefficient_fit.hpp"
#include "plugins/meters/common/discharge_curve.hpp"
#include "plugins/meters/common/geometry.hpp"
#include "plugins/meters/common/sampler.hpp"

namespace cellflow::ssv {
namespace {

/// Cd = a0 - a1·sqrt(10⁶/Re) falls without bound as the flow stops, so it is held below here.
constexpr double least_reynolds = 1e4;

/// m = Cd·Cf·At·sqrt(p·ρ), which is 1065.642(b) by mass.
class SubsonicVenturi final : public Meter {
public:
    explicit SubsonicVenturi(Setup& setup)
        : throat_(Throat::read(setup.keys())),
          varies_(setup.keys()["discharge"].is_table()),
          dp_(setup.signal("dp")),
          gas_(setup, {.viscosity = varies_, .isentropic_exponent = true}),
          growth_(setup, "throat_material", 2),
          mass_flow_(setup.output("mass_flow")),
          discharge_(setup.output("discharge_coefficient")),
          flow_coefficient_(setup.output("flow_coefficient")),
          reynolds_(gas_.viscosity ? setup.output("reynolds") : setup.scratch()) {
        read_discharge(setup);
        setup.describe("method", "40 CFR 1065.642(b): n = Cd·Cf·At·p/sqrt(Z·M·R·T)");
    }

    void compute(Block& rows) const override {
        gas_.prepare(rows);
        CriticalRatio critical_ratio(throat_);
        for (std::size_t i = 0; i < rows.size(); ++i) {
            const double pressure = rows[gas_.pressure][i];
            const double gamma = rows[gas_.isentropic_exponent][i];
            const double drop_ratio = rows[dp_][i] / pressure;
            const double cf = rows[flow_coefficient_][i] = throat_.flow_coefficient(drop_ratio, gamma);
            const double ideal_flow =
                cf * throat_.area * std::sqrt(pressure * rows[gas_.density][i]) * growth_.factor(rows, i);
            const double ideal_reynolds =
                gas_.viscosity ? pipe_reynolds(ideal_flow, throat_.diameter, rows[*gas_.viscosity][i]) : 0;
            const double cd = rows[discharge_][i] = varies_ ? curve_.solve(ideal_reynolds) : curve_.constant;
            rows[mass_flow_][i] = cd * ideal_flow;
            rows[reynolds_][i] = cd * ideal_reynolds;
            rows.flags()[i] |= flag_if(1 - drop_ratio < critical_ratio.at(gamma), flag::pressure_ratio);
        }
    }

private:
    void read_discharge(Setup& setup) {
        const Setting setting = setup.keys()["discharge"];
        if (!varies_) {
            curve_.constant = setting.coefficient("0.99");
            if (gas_.viscosity) setup.limit(reynolds_, {"reynolds", {least_reynolds, HUGE_VAL}, flag::reynolds});
            return;
        }
        Keys keys(setting, {{"a0", Quantity::dimensionless, "", "Cd at an infinite Re"},
                            {"a1", Quantity::dimensionless, "", "the coefficient of sqrt(10⁶/Re)"},
                            {"reynolds_range", "[low, high]", "", "that of the calibration"}});
        curve_ = {.constant = keys["a0"].coefficient("0.99"),
                  .x050 = -keys.value("a1"),
                  .greatest_v = DischargeCurve::v_at(least_reynolds)};
        if (std::abs(curve_.x050) > 0.04 * curve_.constant)
            keys["a1"].reject("is too large for a venturi, whose a1 is near 0.007");
        setup.limit(reynolds_, {"reynolds", {least_reynolds, HUGE_VAL}, flag::reynolds});
        if (!keys.has("reynolds_range")) return;
        setup.limit(reynolds_,
                    {"reynolds", keys["reynolds_range"].interval(Quantity::dimensionless), flag::calibration});
    }

    Throat throat_;
    bool varies_;
    DischargeCurve curve_;
    Slot dp_;
    SamplerGas gas_;
    BodyGrowth growth_;
    Slot mass_flow_;
    Slot discharge_;
    Slot flow_coefficient_;
    Slot reynolds_;
};

/// 1065.640(d)
Fitted fit(Calibration& calibration) {
    calibration.require_points(3);
    const CoefficientPoints points = coefficient_points(calibration, {"discharge"});
    const Series& cd = points.values;
    const Series& reynolds = points.reynolds;
    const LinearFit line = least_squares({Series(1.0, cd.size()), -std::sqrt(1e6 / reynolds)}, cd);
    Node discharge;
    discharge.set("a0", rounded(line.coefficients[0]));
    discharge.set("a1", rounded(line.coefficients[1]));
    discharge.set("reynolds_range", range_of(reynolds * line.fitted / cd));
    const double error = 100 * standard_error(cd - line.fitted, 2) / cd.max();
    return {
        {{{"discharge", discharge}}},
        2,
        {fmt::format(
            "40 CFR 1065.640(d): {} points, of at least 7; standard error {:.3f} % of the largest Cd, at most 0.5 %",
            cd.size(), error)},
        cd.size() >= 7 && error <= 0.5,
        true};
}

}  // namespace

MeterType type() {
    using enum Quantity;
    std::vector<Key> keys = Throat::keys();
    keys.push_back(
        {"discharge", "a number, or `{ a0, a1 }` with optional `reynolds_range`", "", "Cd, from its calibration"});
    return {.name = "ssv",
            .summary = "Subsonic venturi of an emissions sampler",
            .keys = keys,
            .inputs = {{"dp", pressure_difference, "from the inlet to the throat"}},
            .outputs = {{"discharge_coefficient", dimensionless, "Cd"},
                        {"flow_coefficient", dimensionless, "Cf"},
                        {"reynolds", dimensionless, "in the throat; needs the viscosity"}},
            .build = [](Setup& setup) -> std::unique_ptr<Meter> { return std::make_unique<SubsonicVenturi>(setup); },
            .fit = fit};
}

}  // namespace cellflow::ssv
