#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numbers>

#include "conversions/error.hpp"
#include "plugins/meters/common/sampler.hpp"
#include "plugins/registry/fit/calibration.hpp"

namespace cellflow::cfv {
namespace {

/// m = Cd·Cf·At·sqrt(p·ρ) with the throat critical, which is 1065.642(c) by mass.
class CriticalVenturi final : public Meter {
public:
    explicit CriticalVenturi(Setup& setup)
        : throat_(Throat::read(setup.keys())),
          discharge_(setup.keys()["discharge"].coefficient("0.99")),
          gas_(setup, {.isentropic_exponent = true}),
          growth_(setup, "throat_material", 2),
          mass_flow_(setup.output("mass_flow")),
          flow_coefficient_(setup.output("flow_coefficient")) {
        Keys& keys = setup.keys();
        setup.describe("method", "40 CFR 1065.642(c): n = Cd·Cf·At·p/sqrt(Z·M·R·T)");
        if (!gas_.is_of_regulation() && setup.fluid()) {
            // The equation takes κ as constant from the inlet to the throat. For air, that costs 0.3 % at 3 MPa.
            setup.limit(gas_.pressure, {"pressure", {0, 3e6}, flag::fluid_range, Quantity::pressure});
            if (const auto z = setup.optional_input("compressibility"))
                setup.limit(*z, {"compressibility", {0.98, 1.02}, flag::fluid_range});
        }
        if (!keys.has("calibrated_over")) {
            // Cd is nearly constant only at a high Reynolds number. An estimate of the viscosity is enough here.
            constexpr double viscosity = 2e-5;
            constexpr double least_reynolds = 1e4;
            const double least_flow = least_reynolds * viscosity * std::sqrt(std::numbers::pi * throat_.area) / 2;
            setup.limit(
                mass_flow_,
                {"with no `calibrated_over`, mass_flow", {least_flow, HUGE_VAL}, flag::reynolds, Quantity::mass_flow});
        }
        if (!setup.is_bound("outlet_pressure") && !keys.has("choke_ratio")) {
            keys.table().warn("choking is not watched: bind outlet_pressure, and give choke_ratio");
            return;
        }
        outlet_ = setup.input("outlet_pressure");
        ratio_ = setup.output("pressure_ratio");
        const double choke_ratio = keys.positive("choke_ratio");
        if (choke_ratio > 1) keys["choke_ratio"].reject("is outlet over inlet pressure, and cannot be above 1");
        setup.limit(ratio_, {"outlet/inlet", {0, choke_ratio}, flag::unchoked});
    }

    void compute(Block& rows) const override {
        gas_.prepare(rows);
        CriticalRatio critical_ratio(throat_);
        for (std::size_t i = 0; i < rows.size(); ++i) {
            const double pressure = rows[gas_.pressure][i];
            const double gamma = rows[gas_.isentropic_exponent][i];
            const double cf = rows[flow_coefficient_][i] =
                throat_.flow_coefficient(1 - critical_ratio.at(gamma), gamma);
            rows[mass_flow_][i] =
                discharge_ * cf * throat_.area * std::sqrt(pressure * rows[gas_.density][i]) * growth_.factor(rows, i);
            if (outlet_) rows[ratio_][i] = rows[*outlet_][i] / pressure;
        }
    }

private:
    Throat throat_;
    double discharge_;
    SamplerGas gas_;
    BodyGrowth growth_;
    std::optional<Slot> outlet_;
    Slot ratio_;
    Slot mass_flow_;
    Slot flow_coefficient_;
};

/// 1065.640(e): the mean Cd, leaving out the points nearest to unchoking until the rest agree.
Fitted fit(Calibration& calibration) {
    constexpr std::size_t least_points = 7;
    const bool watched = calibration.keys().find("inputs")->find("outlet_pressure") != nullptr;
    Changes changes{{{"discharge", Node::of(1.0)}}};
    if (watched) changes.set.emplace_back("choke_ratio", Node::of(1.0));
    const Changes trial_keys = changes;
    while (true) {
        const Trial trial = calibration.run(trial_keys);
        const Series cd = trial.correction();
        if (cd.size() < 2) refuse("too few points: this needs at least 2, and 7 to pass");
        const double scatter = 100 * standard_error(cd - mean_of(cd), 1) / mean_of(cd);
        if (watched && scatter > 0.3 && cd.size() > least_points) {
            const Series& ratio = trial["pressure_ratio"];
            std::valarray<bool> highest(false, cd.size());
            highest[std::ranges::max_element(ratio) - std::begin(ratio)] = true;
            calibration.leave_out(highest, "not choked");
            continue;
        }
        changes.set[0].second = rounded(mean_of(cd));
        if (watched) changes.set[1].second = range_of(trial["pressure_ratio"]).children[1];
        return {changes,
                1,
                {fmt::format("40 CFR 1065.640(e): {} points, of at least 7; standard deviation {:.3f} % of the mean "
                             "Cd, at most 0.3 %",
                             cd.size(), scatter)},
                cd.size() >= least_points && scatter <= 0.3,
                false,
                {{"pressure", 0.3}}};  // Cd changes by far less than 0.3 % over that margin
    }
}

}  // namespace

MeterType type() {
    using enum Quantity;
    std::vector<Key> keys = Throat::keys();
    keys.push_back({"discharge", dimensionless, "", "Cd, from its calibration"});
    keys.push_back({"choke_ratio", dimensionless, "", "the highest outlet/inlet pressure at which it is choked"});
    return {.name = "cfv",
            .summary = "Critical-flow venturi of an emissions sampler",
            .keys = keys,
            .inputs = {{"pressure", pressure, "absolute, at the inlet", Variable::positive},
                       {"outlet_pressure", pressure, "absolute; with `choke_ratio`", Variable::positive}},
            .outputs = {{"flow_coefficient", dimensionless, "Cf"},
                        {"pressure_ratio", dimensionless, "outlet over inlet; needs `outlet_pressure`"}},
            .build = [](Setup& setup) -> std::unique_ptr<Meter> { return std::make_unique<CriticalVenturi>(setup); },
            .fit = fit};
}

}  // namespace cellflow::cfv
