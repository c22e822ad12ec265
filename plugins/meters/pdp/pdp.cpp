#include <fmt/format.h>

#include <cmath>

#include "plugins/meters/common/sampler.hpp"
#include "plugins/registry/fit/calibration.hpp"

namespace cellflow::pdp {
namespace {

/// 1065.642(a): each turn moves V = slope·Ks + intercept, with the slip factor Ks = sqrt((p_out - p)/p_out)/f.
class Pump final : public Meter {
public:
    explicit Pump(Setup& setup)
        : slope_(setup.keys().value("slope")),
          intercept_(setup.keys().positive("intercept")),
          speed_(setup.signal("speed")),
          gas_(setup, {}),
          growth_(setup, "body_material", 3),
          outlet_(setup.input("outlet_pressure")),
          volume_flow_(setup.output("volume_flow")),
          slip_(setup.output("slip_factor")),
          displacement_(setup.output("displacement")) {
        setup.limit(volume_flow_, {"volume_flow", {0, HUGE_VAL}, flag::calibration, Quantity::volume_flow});
        setup.describe("method", "40 CFR 1065.642(a): n = f·p·V/(R·T)");
        setup.describe("in SI", fmt::format("slope = {:.9g} m3/s, intercept = {:.9g} m3", slope_, intercept_));
    }

    void compute(Block& rows) const override {
        gas_.prepare(rows);
        for (std::size_t i = 0; i < rows.size(); ++i) {
            const double speed = rows[speed_][i];
            const double root = std::sqrt(1 - rows[gas_.pressure][i] / rows[outlet_][i]);
            rows[slip_][i] = root / speed;
            rows[displacement_][i] = slope_ * root / speed + intercept_;
            rows[volume_flow_][i] = (slope_ * root + intercept_ * speed) * growth_.factor(rows, i);
        }
    }

private:
    double slope_;
    double intercept_;
    Slot speed_;
    SamplerGas gas_;
    BodyGrowth growth_;
    Slot outlet_;
    Slot volume_flow_;
    Slot slip_;
    Slot displacement_;
};

/// 1065.640(b): a straight line of the volume for each turn against the slip factor.
Fitted fit(Calibration& calibration) {
    const Trial trial = calibration.run({{{"slope", Node::of("0 m3/s")}, {"intercept", Node::of("1 m3")}}});
    const LinearFit line = least_squares(powers_of(trial["slip_factor"], 0, 2), trial.correction());
    return {.changes = {{{"slope", figure_with_unit(line.coefficients[1], "m3/s")},
                         {"intercept", figure_with_unit(line.coefficients[0], "m3")}}},
            .parameters = 2,
            .ranges = {{"slip_factor", 0}, {"speed", 0.05}}};
}

}  // namespace

MeterType type() {
    using enum Quantity;
    return {
        .name = "pdp",
        .summary = "Positive-displacement pump of an emissions sampler",
        .keys = {{"slope", volume_flow, "", "a1 of its calibration at this speed"},
                 {"intercept", volume, "", "a0, for each turn"},
                 material_key("body_material", "pump"),
                 SamplerGas::key()},
        .inputs = {{"speed", frequency, "of the pump"}, {"outlet_pressure", pressure, "absolute", Variable::positive}},
        .outputs = {{"slip_factor", time, "Ks"}, {"displacement", volume, "for each turn"}},
        .build = [](Setup& setup) -> std::unique_ptr<Meter> { return std::make_unique<Pump>(setup); },
        .fit = fit};
}

}  // namespace cellflow::pdp
