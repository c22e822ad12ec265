#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "plugins/meters/common/geometry.hpp"
#include "plugins/meters/coriolis_dp/equations.hpp"
#include "plugins/meters/coriolis_dp/fit.hpp"

namespace cellflow::coriolis_dp {
namespace {

struct ManifoldFit {
    Manifold manifold;
    Interval reynolds;
};

ManifoldFit read_manifold(const Setting& table, Interval reynolds) {
    Keys keys(table, {{"form", one_of({"exponential", "rational"}), "", "the equation of K_M"},
                      {"coefficients", "list of numbers", "", "a1 to a5"},
                      {"reynolds_range", "[low, high]", "", "over which it was fitted"}});
    ManifoldFit fit{{keys.choice<Manifold::Form>("form")}, reynolds};
    const std::vector<double> a = keys["coefficients"].numbers();
    if (a.size() == 5) std::ranges::copy(a, fit.manifold.a);
    if (a.size() != 5 && keys["coefficients"].is_list()) keys["coefficients"].reject("expected five, a1 to a5");
    if (keys.has("reynolds_range")) fit.reynolds = keys["reynolds_range"].interval(Quantity::dimensionless);
    return fit;
}

double read_bend_loss(Keys& keys, double tube_diameter) {
    const double ratio =
        keys.has("bend_loss") && !keys.has("bend_radius") ? 0 : keys.positive("bend_radius") / tube_diameter;
    if (keys.has("bend_loss")) return keys.positive("bend_loss");
    if (ratio > 6) keys["bend_radius"].reject("the report's fit of K_B ends at six tube diameters: give `bend_loss`");
    if (ratio < 0.5) keys["bend_radius"].reject("cannot be less than the tube's own radius");
    return bend_loss(ratio);
}

/// Eq. 1: dp = ρV²/2·(f·L/D + bends·(angle/90°)·K_B + K_M)
class PressureDrop final : public Meter {
public:
    explicit PressureDrop(Setup& setup)
        : mass_flow_(setup.signal("mass_flow")),
          density_(setup.input("density")),
          viscosity_(setup.input("viscosity")),
          drop_(setup.output("pressure_drop")),
          velocity_(setup.output("tube_velocity")),
          reynolds_(setup.output("reynolds")),
          friction_(setup.output("friction_factor")),
          manifold_loss_(setup.output("manifold_loss")) {
        read_tubes(setup);
        Keys& keys = setup.keys();
        turbulent_ = read_manifold(keys["manifold"], {laminar_limit, HUGE_VAL});
        if (keys.has("manifold_laminar")) laminar_ = read_manifold(keys["manifold_laminar"], {0, laminar_limit});
        const Interval fitted{laminar_.value_or(turbulent_).reynolds.low, turbulent_.reynolds.high};
        setup.limit(reynolds_, {"reynolds", fitted, flag::reynolds});
        setup.limit(drop_, {"pressure_drop", {0, HUGE_VAL}, flag::calibration, Quantity::pressure_difference});
        if (setup.phase() == Phase::gas) pressure_ = setup.optional_input("pressure");
        setup.describe("method", "\"Pressure Drop Prediction of Coriolis Mass Flowmeters\" (1995), eq. 1");
    }

    void compute(Block& rows) const override {
        for (std::size_t i = 0; i < rows.size(); ++i) {
            const double in_one_tube = rows[mass_flow_][i] / tubes_;
            const double velocity = rows[velocity_][i] = in_one_tube / (rows[density_][i] * circle_area(diameter_));
            const double reynolds = rows[reynolds_][i] = pipe_reynolds(in_one_tube, diameter_, rows[viscosity_][i]);
            const ManifoldFit& fit = laminar_ && reynolds < laminar_limit ? *laminar_ : turbulent_;
            const double friction = rows[friction_][i] = friction_factor(reynolds, roughness_term_);
            const double manifold = rows[manifold_loss_][i] = fit.manifold.loss(reynolds);
            const double losses = friction * length_ / diameter_ + bends_loss_ + manifold;
            const double drop = rows[drop_][i] =
                velocity == 0 ? 0 : rows[density_][i] * velocity * velocity / 2 * losses;
            // There may be a stretch between the two fits that neither covers.
            rows.flags()[i] |= flag_if(
                laminar_ && reynolds > laminar_->reynolds.high && reynolds < turbulent_.reynolds.low, flag::reynolds);
            if (!pressure_) continue;
            rows.flags()[i] |= flag_if(drop > 0.25 * rows[*pressure_][i], flag::pressure_ratio) |
                               flag_if(drop >= rows[*pressure_][i], flag::invalid);
        }
    }

private:
    void read_tubes(Setup& setup) {
        Keys& keys = setup.keys();
        diameter_ = keys.positive("tube_diameter");
        length_ = keys.positive("tube_length");
        tubes_ = keys["tubes"].count();
        if (tubes_ == 0) keys["tubes"].reject("must be 1 or more");
        const double roughness = keys.value("roughness");
        if (roughness < 0 || roughness > diameter_ / 10)
            keys["roughness"].reject("must be from 0 to a tenth of the tube's diameter");
        roughness_term_ = roughness_term(roughness / diameter_);
        const int bends = keys["bends"].count();
        const double each = bends > 0 ? read_bend_loss(keys, diameter_) : 0;
        bends_loss_ = bends > 0 ? bends * keys.positive("bend_angle") / (std::numbers::pi / 2) * each : 0;
        setup.constant_output("bend_loss", each);
        setup.describe("in SI", fmt::format("{} tubes, D = {:.9g} m, L = {:.9g} m", tubes_, diameter_, length_));
    }

    double diameter_ = 0;
    double length_ = 0;
    double tubes_ = 0;
    double roughness_term_ = 0;
    double bends_loss_ = 0;
    ManifoldFit turbulent_;
    std::optional<ManifoldFit> laminar_;

    Slot mass_flow_;
    Slot density_;
    Slot viscosity_;
    std::optional<Slot> pressure_;
    Slot drop_;
    Slot velocity_;
    Slot reynolds_;
    Slot friction_;
    Slot manifold_loss_;
};

}  // namespace

MeterType type() {
    using enum Quantity;
    constexpr unsigned main_with_sign = Variable::main | Variable::directional;
    return {
        .name = "coriolis_dp",
        .summary = "The pressure drop of a Coriolis meter",
        .keys = {{"tube_diameter", length, "", "inside"},
                 {"tube_length", length, "", "of one tube, along its whole path"},
                 {"tubes", "whole number", "2", "side by side"},
                 {"roughness", length, "1.524 um", "of the tubes' walls"},
                 {"bends", "whole number", "", "in each tube"},
                 {"bend_angle", angle, "", "of each bend"},
                 {"bend_radius", length, "", "of each bend"},
                 {"bend_loss", dimensionless, "", "K_B of a 90° bend; needed where the radius is above six diameters"},
                 {"manifold", "table of `form`, `coefficients`, optional `reynolds_range`", "",
                  "K_M against Re; `cellflow fit` finds it"},
                 {"manifold_laminar", "the same", "", "K_M below Re 946"}},
        .inputs = {{"mass_flow", mass_flow, "through the whole meter"}},
        .outputs = {{"pressure_drop", pressure_difference, "across the meter", main_with_sign},
                    {"tube_velocity", velocity, "in each tube", main_with_sign},
                    {"reynolds", dimensionless, "in each tube", Variable::main},
                    {"friction_factor", dimensionless, "f"},
                    {"bend_loss", dimensionless, "K_B"},
                    {"manifold_loss", dimensionless, "K_M"}},
        .build = [](Setup& setup) -> std::unique_ptr<Meter> { return std::make_unique<PressureDrop>(setup); },
        .fit = fit,
        .fit_forms = {"exponential", "rational"},
    };
}

}  // namespace cellflow::coriolis_dp
