#include "plugins/meters/common/coefficient_fit.hpp"
#include "plugins/meters/common/pulse_meter.hpp"

namespace cellflow::turbine {

MeterType type() {
    return {.name = "turbine",
            .summary = "Turbine meter, or any other with a K-factor",
            .keys = PulseMeter::keys(),
            .inputs = {{"frequency", Quantity::frequency, "of its pulses"}},
            .outputs = PulseMeter::outputs(),
            .build = [](Setup& setup) -> std::unique_ptr<Meter> {
                setup.describe("method", "V = f/K");
                return std::make_unique<PulseMeter>(setup, "k_factor", Quantity::per_volume);
            },
            .fit =
                [](Calibration& calibration) {
                    return fit_coefficient(calibration, {"k_factor", "pulses/m3", true});
                },
            .fit_forms = coefficient_forms()};
}

}  // namespace cellflow::turbine
