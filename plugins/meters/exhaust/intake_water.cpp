#include "plugins/meters/exhaust/intake_water.hpp"

#include <string>

#include "plugins/registry/model/fluid_step.hpp"

namespace cellflow::exhaust {

IntakeWater::IntakeWater(Setup& setup) {
    for (std::size_t i = 0; i < std::size(humidity_inputs) && !setup.fluid(); ++i) {
        if (!setup.is_bound(humidity_inputs[i])) continue;
        measure_ = static_cast<HumidityMeasure>(i);
        reading_ = setup.input(humidity_inputs[i]);
    }
    if (!measure_) {
        water_ = setup.input("intake_water");
        return;
    }
    if (setup.is_bound("intake_water")) setup.keys()["inputs"].reject("give either `intake_water` or a humidity");
    water_ = setup.scratch();
    const auto at_probe = [&](const std::string& name, bool is_needed) {
        const std::string bound = setup.is_bound("humidity_" + name) ? "humidity_" + name : name;
        return is_needed ? setup.input(bound) : setup.optional_input(bound);
    };
    const bool is_relative = measure_ == HumidityMeasure::relative_humidity;
    pressure_ = at_probe("pressure", is_relative || measure_ == HumidityMeasure::dew_point);
    temperature_ = at_probe("temperature", is_relative);
}

void IntakeWater::compute(Block& rows) const {
    if (!measure_) return;
    const auto column = [&](const std::optional<Slot>& slot) { return slot ? rows[*slot] : std::span<double>(); };
    water_fraction({*measure_, rows[reading_], column(pressure_), column(temperature_)}, rows[water_], rows.flags());
}

}  // namespace cellflow::exhaust
