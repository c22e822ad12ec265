#include "conversions/fluids/viscosity.hpp"

#include <cmath>

#include "conversions/constants.hpp"
#include "conversions/fluids/catalogue.hpp"
#include "conversions/fluids/saturation.hpp"

namespace cellflow::fluids {
namespace {

Lanes dilute_viscosity(const ViscosityModel& model, const Temperatures& temperature) {
    const auto* theory = std::get_if<KineticTheory>(&model.dilute);
    if (theory == nullptr) return std::get<DiluteViscosity>(model.dilute)(temperature);
    const double scale = theory->scale * std::sqrt(theory->grams_per_mole) / math::square(theory->potential.sigma_nm);
    const double log_epsilon = math::log(theory->potential.epsilon);
    const auto equation = [&, b = theory->collision_integral](double log_t) {
        return scale * math::exp(log_t / 2 - math::polynomial(log_t - log_epsilon, b[0], b[1], b[2], b[3], b[4]));
    };
    return each(equation, temperature.log);
}

/// Pressure times the diffusion coefficient of water in air, Pa·m²/s (Marrero and Mason 1972; 280 to 1070 K).
double water_diffusion(double t, double log_t) {
    const bool hot = t > 450;
    return constants::atmosphere * (hot ? 2.75e-9 : 1.87e-10) * math::exp((hot ? 1.632 : 2.072) * log_t);
}

}  // namespace

/// Laesecke and Muzny 2017.
CELLFLOW_VECTORISED Lanes dilute_carbon_dioxide(const Temperatures& temperature) {
    const auto equation = [](double t, double log_t) {
        const double r = math::exp(log_t / 3);
        return 1005.5 * std::sqrt(t) /
               (1749.354893188350 - 369.069300007128 * std::sqrt(r) +
                5423856.34887691 * math::exp(-2.21283852168356 * r) +
                (-269503.247933569 + 73145.021531826 * r) * math::exp(-r) + 5.34368649509278 * std::sqrt(t));
    };
    return each(equation, temperature.kelvin, temperature.log);
}

/// Quiñones-Cisneros and Deiters 2006.
Lanes dilute_methane(const Temperatures& temperature) {
    static constexpr PowerTerm terms[] = {{2.60536, 0}, {-18.5247, 0.25}, {23.4216, 0.5}};
    return power_sum(terms, 190.564, temperature);
}

/// Arp, McCarty and Friend 1998, above 100 K.
CELLFLOW_VECTORISED Lanes dilute_helium(const Temperatures& temperature) {
    const auto equation = [](double t, double log_t) {
        return 19.6 * math::exp(0.71938 * log_t + math::polynomial(1 / t, -4.1249, 12.451, -295.67));
    };
    return each(equation, temperature.kelvin, temperature.log);
}

/// IAPWS 2008.
CELLFLOW_VECTORISED Lanes dilute_steam(const Temperatures& temperature) {
    const auto equation = [](double t) {
        const double tau = water_critical_temperature / t;
        return 100 / (std::sqrt(tau) * math::polynomial(tau, 1.67752, 2.20462, 0.6366564, -0.241605));
    };
    return each(equation, temperature.kelvin);
}

CELLFLOW_VECTORISED Lanes gas_viscosity(const Gas& gas, const GasState& state) {
    const ViscosityModel& model = gas.viscosity;
    Lanes dilute = dilute_viscosity(model, state.temperature);
    if (!model.initial_density.empty()) {
        constexpr double avogadro = 6.02214129e23;
        const double volume = avogadro * math::cube(1e-9 * model.potential.sigma_nm);
        const Lanes virial = power_sum(model.initial_density, model.potential.epsilon, state.temperature);
        for_lanes([&](std::size_t i) { dilute[i] *= 1 + state.molar_density[i] * volume * virial[i]; });
    }
    const Lanes residual = term_sum(model.residual, gas.equation.reducing, state.temperature, state.molar_density);
    return each([](double mu0, double excess) { return (mu0 + excess) * micropascal_second; }, dilute, residual);
}

CELLFLOW_VECTORISED Lanes wet_viscosity(const Lanes& dry_viscosity, double dry_molar_mass, const Lanes& water_fraction,
                                        const Temperatures& temperature) {
    constexpr double a_star = 1.1;  // the usual ratio of collision integrals; not fitted to humid air
    constexpr double s = 5 / (3 * a_star);
    const double m1 = dry_molar_mass;
    const double m2 = molar_mass_of_water;
    const auto equation = [&](double mu1, double steam, double x2, double t, double log_t) {
        // k = 2·M1·M2/((M1 + M2)²·μ12), with μ12 = s·pD/(RT)·M1·M2/(M1 + M2).
        const double k = 2 * constants::gas_constant / (s * (m1 + m2)) * t / water_diffusion(t, log_t);
        const double x1 = 1 - x2;
        const double g1 = x1 / mu1 + k * x2 * (s + m2 / m1);
        const double g2 = x2 / (steam * micropascal_second) + k * x1 * (s + m1 / m2);
        const double g = k * (s - 1);
        const double mu = (x1 * g2 + x2 * g1 + 2 * x1 * x2 * g) / (g1 * g2 - x1 * x2 * g * g);
        return x2 == 0 ? mu1 : mu;  // to the bit
    };
    return each(equation, dry_viscosity, dilute_steam(temperature), water_fraction, temperature.kelvin,
                temperature.log);
}

}  // namespace cellflow::fluids
