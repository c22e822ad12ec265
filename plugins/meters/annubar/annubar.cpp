#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "conversions/elementary.hpp"
#include "plugins/meters/common/coefficient_fit.hpp"
#include "plugins/meters/common/dp_fluid.hpp"
#include "plugins/meters/common/geometry.hpp"
#include "plugins/meters/common/thermal_growth.hpp"

// The equations and tables are those of section 2 of the Rosemount 485 Annubar handbook.
namespace cellflow::annubar {
namespace {

/// Tables 2-6 and 2-7.
struct Probe {
    double c1 = 0;
    double c2 = 0;
    double width = 0;
    double least_reynolds = 0;
};
constexpr Probe probes[] = {{-1.515, 1.4229, 0.590 * constants::inch, 6000},
                            {-1.492, 1.4179, 1.060 * constants::inch, 12500},
                            {-1.5856, 1.3318, 1.935 * constants::inch, 25000}};

/// Share of the pipe's cross-section that the probe blocks (eq. 2-7).
constexpr double blockage(const Probe& probe, double pipe_diameter) {
    return 4 * probe.width / (std::numbers::pi * pipe_diameter);
}

/// K (eq. 2-8).
double flow_coefficient(const Probe& probe, double blockage) {
    const double open = 1 - probe.c2 * blockage;
    return open / std::sqrt(1 - probe.c1 * open * open);
}

/// Y_a (eq. 2-6), with the SI constants.
constexpr double expansion_factor(double blockage, double drop_ratio, double isentropic_exponent) {
    return 1 - (0.31424 * math::square(1 - blockage) - 0.09484) * drop_ratio / isentropic_exponent;
}

Probe read_probe(Keys& keys) {
    const int size = keys["sensor_size"].count();
    if (size < 1 || size > 3) keys["sensor_size"].reject("expected 1, 2 or 3");
    Probe probe = probes[std::clamp(size, 1, 3) - 1];
    probe.width = keys.optional_positive("probe_width").value_or(probe.width);
    return probe;
}

/// Eqs. 2-1 to 2-5 are all m = K·(π/4)D²·Y_a·F_aa·sqrt(2ρ·dp), in other units.
class Annubar final : public Meter {
public:
    explicit Annubar(Setup& setup)
        : probe_(read_probe(setup.keys())),
          diameter_(setup.keys().positive("pipe_diameter")),
          blockage_(blockage(probe_, diameter_)),
          k_(setup.keys().has("flow_coefficient") ? setup.keys()["flow_coefficient"].coefficient("0.6")
                                                  : flow_coefficient(probe_, blockage_)),
          growth_(read_growth(setup.keys(), "pipe_material")),
          fixed_area_factor_(setup.keys().optional_positive("thermal_expansion_factor").value_or(1)),
          dp_(setup.signal("dp")),
          fluid_(setup, dp_),
          viscosity_(setup.optional_input("viscosity")),
          expansibility_(setup.output("expansibility")),
          area_factor_(setup.output("thermal_expansion_factor")),
          mass_flow_(setup.output("mass_flow")) {
        Keys& keys = setup.keys();
        if (probe_.c2 * blockage_ >= 1) keys["pipe_diameter"].reject("this probe would block the pipe");
        if (keys.has("pipe_material") && keys.has("thermal_expansion_factor"))
            keys.either({"pipe_material", "thermal_expansion_factor"});
        if (keys.has("pipe_material")) temperature_ = setup.input("temperature");
        if (!keys.has("pipe_material") && !keys.has("thermal_expansion_factor"))
            limit_uncorrected_growth(setup, "pipe_material", 2);
        if (viscosity_) {
            reynolds_ = setup.output("rod_reynolds");
            setup.limit(reynolds_, {"rod_reynolds", {probe_.least_reynolds, HUGE_VAL}, flag::reynolds});
        }
        setup.constant_output("flow_coefficient", k_);
        setup.constant_output("blockage", blockage_);
        setup.method_uncertainty("flow_coefficient", 0.0075);
        setup.describe("method", "Rosemount 485 handbook, section 2: m = K·(π/4)D²·Y_a·F_aa·sqrt(2ρ·dp)");
        setup.describe("in SI",
                       fmt::format("D = {:.9g} m, probe width = {:.6g} m, K = {:.6g}", diameter_, probe_.width, k_));
    }

    void compute(Block& rows) const override {
        fluid_.prepare(rows);
        for (std::size_t i = 0; i < rows.size(); ++i) {
            const double y =
                expansion_factor(blockage_, rows[fluid_.drop_ratio][i], rows[fluid_.isentropic_exponent][i]);
            const double f = temperature_ ? math::square(growth_.factor(rows[*temperature_][i])) : fixed_area_factor_;
            const double mass_flux = k_ * y * std::sqrt(2 * rows[fluid_.density][i] * rows[dp_][i]);
            rows[expansibility_][i] = y;
            rows[area_factor_][i] = f;
            rows[mass_flow_][i] = mass_flux * circle_area(diameter_) * f;
            if (viscosity_) rows[reynolds_][i] = mass_flux * probe_.width / rows[*viscosity_][i];
        }
    }

private:
    Probe probe_;
    double diameter_;
    double blockage_;
    double k_;
    ThermalGrowth growth_;
    double fixed_area_factor_;

    Slot dp_;
    DpFluid fluid_;
    std::optional<Slot> viscosity_;
    std::optional<Slot> temperature_;
    Slot expansibility_;
    Slot area_factor_;
    Slot mass_flow_;
    Slot reynolds_;
};

}  // namespace

MeterType type() {
    using enum Quantity;
    return {
        .name = "annubar",
        .summary = "Rosemount 485 averaging pitot tube",
        .keys = {{"pipe_diameter", length, "", "inside, at 20 °C"},
                 {"sensor_size", "1, 2 or 3", "", "the probe's size"},
                 {"probe_width", length, "", "in place of that size's"},
                 {"flow_coefficient", dimensionless, "", "a calibrated K, in place of the handbook's"},
                 material_key("pipe_material", "pipe"),
                 {"thermal_expansion_factor", dimensionless, "", "a fixed F_aa, in place of `pipe_material`"}},
        .inputs = {{"dp", pressure_difference, "between the probe's front and rear"}},
        .outputs = {{"flow_coefficient", dimensionless, "K"},
                    {"blockage", dimensionless, "the share of the pipe that the probe takes"},
                    {"expansibility", dimensionless, "Y_a; 1 for a liquid"},
                    {"thermal_expansion_factor", dimensionless, "F_aa"},
                    {"rod_reynolds", dimensionless, "on the probe's width; needs the viscosity"}},
        .build = [](Setup& setup) -> std::unique_ptr<Meter> { return std::make_unique<Annubar>(setup); },
        .fit = [](Calibration& calibration) { return fit_coefficient(calibration, {"flow_coefficient"}); },
    };
}

}  // namespace cellflow::annubar
