#pragma once

#include <span>
#include <string_view>

namespace cellflow {

/// What a value measures. Where one spelling is a unit of two quantities, the earlier one is its default.
enum class Quantity {
    dimensionless,
    pressure,  ///< absolute
    pressure_difference,
    temperature,
    temperature_difference,
    length,
    area,
    volume,
    standard_volume,
    mass,
    amount,
    time,
    angle,
    frequency,
    density,
    mass_flow,
    volume_flow,
    standard_volume_flow,
    molar_flow,
    velocity,
    viscosity,
    molar_mass,
    voltage,
    current,
    flux_density,
    power,
    energy,
    torque,
    specific_consumption,  ///< mass per energy
    specific_energy,       ///< energy per mass
    per_temperature,
    per_pressure,
    per_volume,          ///< a pulse meter's K-factor
    mass_flow_per_time,  ///< a Coriolis meter's calibration factor
    kinematic_viscosity,
    force,
    acceleration,
};

std::span<const Quantity> all_quantities();

/// "mass flow"
std::string_view name_of(Quantity quantity);

/// "kg/s"
std::string_view si_unit(Quantity quantity);

/// The quantity of a difference between two values of `quantity`.
constexpr Quantity difference_of(Quantity quantity) {
    if (quantity == Quantity::pressure) return Quantity::pressure_difference;
    return quantity == Quantity::temperature ? Quantity::temperature_difference : quantity;
}

}  // namespace cellflow
