#include "conversions/fluids/catalogue.hpp"
#include "conversions/fluids/gases.hpp"
#include "conversions/fluids/models.hpp"
#include "conversions/fluids/saturation.hpp"

namespace cellflow::fluids {
namespace {

constexpr StateRange dry_air_range{.temperature = {200, 1100}, .highest_pressure = 70e6};
constexpr double highest_humid_pressure = 2e6;
constexpr double most_water = 0.2;

/// Second virial coefficients in m³/mol, against T/100 K (Harvey and Huang 2007; Harvey and Lemmon 2004).
constexpr PowerTerm air_water_virial[] = {{66.5687e-6, -0.237}, {-238.834e-6, -1.048}, {-176.755e-6, -3.183}};
constexpr PowerTerm water_virial[] = {{344.04e-6, -0.5}, {-758.26e-6, -0.8}, {-24219e-6, -3.35}, {-3.9782, -8.3}};

/// Z = 1 + (1 - x)²·(Z_air - 1) + (2x·(1 - x)·B_aw + x²·B_ww)·p/(RT)
void humidify_density(const StateBlock& state, const GasState& dry, PropertyBlock& result) {
    const Lanes b_aw = power_sum(air_water_virial, 100, dry.temperature);
    const Lanes b_ww = power_sum(water_virial, 100, dry.temperature);
    for_lanes([&](std::size_t i) {
        const double x = state.water_fraction[i];
        const double z_air = result.compressibility[i];
        const double ideal_density = dry.molar_density[i] * z_air;
        const double z = z_air - x * (2 - x) * (z_air - 1) + x * (2 * (1 - x) * b_aw[i] + x * b_ww[i]) * ideal_density;
        result.molar_mass[i] = (1 - x) * molar_mass_of_air + x * molar_mass_of_water;
        result.density[i] = dry.molar_density[i] * (z_air / z) * result.molar_mass[i];
        result.compressibility[i] = z;
    });
}

/// Water changes κ by the factor by which it changes the ideal gas's cp/cv.
void humidify_isentropic_exponent(const StateBlock& state, const GasState& dry, PropertyBlock& result) {
    const Lanes cp_air = ideal_heat_capacity(dry_air().equation.ideal, dry.temperature);
    const Lanes cp_water = ideal_heat_capacity(water_vapour_heat_capacity(), dry.temperature);
    for_lanes([&](std::size_t i) {
        const double cp = cp_air[i] + state.water_fraction[i] * (cp_water[i] - cp_air[i]);
        result.isentropic_exponent[i] *= cp * (cp_air[i] - 1) / ((cp - 1) * cp_air[i]);
    });
}

void flag_humidity(const StateBlock& state, LaneFlags& flags) {
    const Lanes saturated = saturation_fraction(state.pressure, state.temperature);
    for_lanes([&](std::size_t i) {
        const double x = state.water_fraction[i];
        const double most = state.pressure[i] > highest_humid_pressure ? 0 : most_water;
        flags[i] |= flag_if(x > most, flag::fluid_range) | flag_if(is_supersaturated(x, saturated[i]), flag::humidity);
    });
}

void air_viscosity(const StateBlock& state, const GasState& dry, const Wanted& wanted, PropertyBlock& result) {
    const Lanes mu = gas_viscosity(dry_air(), dry);
    result.viscosity =
        wanted.humidity ? wet_viscosity(mu, molar_mass_of_air, state.water_fraction, dry.temperature) : mu;
    for_lanes([&](std::size_t i) { result.viscosity_ratio[i] = result.viscosity[i] / mu[i]; });
}

CELLFLOW_VECTORISED void evaluate_air(const StateBlock& state, const Wanted& wanted, PropertyBlock& result) {
    const GasState dry = solve_gas(dry_air().equation, state, wanted, result);
    flag_outside(dry_air_range, state, result.flags);
    result.viscosity_ratio = filled(1);
    if (wanted.viscosity || (wanted.viscosity_ratio && wanted.humidity)) air_viscosity(state, dry, wanted, result);
    if (!wanted.humidity) return;
    humidify_density(state, dry, result);
    if (wanted.isentropic_exponent) humidify_isentropic_exponent(state, dry, result);
    flag_humidity(state, result.flags);
}

class Air final : public BlockFluid {
public:
    Air()
        : BlockFluid({.description = "air, dry or humid: Lemmon 2000, viscosity by Lemmon and Jacobsen 2004",
                      .is_air = true}) {}

private:
    void evaluate_block(const StateBlock& state, const Wanted& wanted, PropertyBlock& result) const override {
        evaluate_air(state, wanted, result);
    }
};

}  // namespace

FluidPointer air() { return std::make_shared<Air>(); }

}  // namespace cellflow::fluids
