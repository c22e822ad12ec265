#include "tasks/lib/summary/particulates.hpp"

#include "conversions/constants.hpp"
#include "conversions/error.hpp"

namespace cellflow {

double filter_gain(const FilterWeighings& filter, const ParticulateSampler& sampler) {
    const auto corrected = [&](double mass, std::optional<double> pressure) {
        if (!sampler.filter_density) return mass;
        if (!pressure) pressure = sampler.room_pressure;
        if (!pressure) {
            refuse(
                "the buoyancy correction needs the balance room's pressure: give the table of intervals the columns "
                "`pressure_before` and `pressure_after`, or set `room_pressure` in [test.particulates]");
        }
        constexpr double room_air_molar_mass = 28.836e-3;  // at the dew point of 9.5 °C that the room must have
        const double air_density =
            *pressure * room_air_molar_mass / (constants::gas_constant * sampler.room_temperature);
        return mass * (1 - air_density / sampler.weight_density) / (1 - air_density / *sampler.filter_density);
    };
    return corrected(filter.after, filter.pressure_after) - corrected(filter.before, filter.pressure_before);
}

}  // namespace cellflow
