#include "plugins/meters/common/coefficient_fit.hpp"
#include "plugins/meters/common/geometry.hpp"
#include "plugins/meters/common/pulse_meter.hpp"

namespace cellflow::vortex {
namespace {

/// St = f·d/U, so the pulses for each volume are St/(d·A).
std::unique_ptr<Meter> build(Setup& setup) {
    Keys& keys = setup.keys();
    const bool by_strouhal = keys.either({"strouhal", "k_factor"}) != "k_factor";
    setup.describe("method", by_strouhal ? "V = f·d/St·(π/4)D²" : "V = f/K");
    if (!by_strouhal) return std::make_unique<PulseMeter>(setup, "k_factor", Quantity::per_volume);
    if (keys["strouhal"].is_number()) keys["strouhal"].coefficient("0.2");
    const double width = keys.positive("bluff_width");
    const double diameter = keys.positive("pipe_diameter");
    if (width >= diameter) keys["bluff_width"].reject("must be less than pipe_diameter");
    return std::make_unique<PulseMeter>(setup, "strouhal", Quantity::dimensionless,
                                        1 / (width * circle_area(diameter)));
}

Fitted fit(Calibration& calibration) {
    const bool by_strouhal =
        calibration.keys().find("bluff_width") != nullptr && calibration.keys().find("k_factor") == nullptr;
    return fit_coefficient(
        calibration, by_strouhal ? Coefficient{"strouhal", "", true} : Coefficient{"k_factor", "pulses/m3", true});
}

}  // namespace

MeterType type() {
    std::vector<Key> keys = PulseMeter::keys();
    keys.push_back({"bluff_width", Quantity::length, "", "d, of the shedder; with `strouhal`"});
    keys.push_back({"strouhal", "a number, or `[[Re, St], …]`", "", "in place of `k_factor`"});
    return {.name = "vortex",
            .summary = "Vortex-shedding meter",
            .keys = keys,
            .inputs = {{"frequency", Quantity::frequency, "of the shedding"}},
            .outputs = PulseMeter::outputs(),
            .build = build,
            .fit = fit,
            .fit_forms = coefficient_forms()};
}

}  // namespace cellflow::vortex
