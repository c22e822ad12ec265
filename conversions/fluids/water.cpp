// Water and steam: IAPWS-IF97 regions 1 and 2, and the IAPWS 2008 viscosity.

#include "conversions/constants.hpp"
#include "conversions/fluids/catalogue.hpp"
#include "conversions/fluids/models.hpp"
#include "conversions/fluids/saturation.hpp"
#include "conversions/fluids/viscosity.hpp"
#include "conversions/fluids/water_constants.hpp"

namespace cellflow::fluids {
namespace {

constexpr double specific_gas_constant = 461.526;
constexpr StateRange if97_range{.temperature = {273.15, 1073.15}, .highest_pressure = 100e6};

/// K either side of boiling, within which a good thermometer's error could put the water in the other phase.
constexpr double saturation_band = 0.5;

/// The derivatives of the Gibbs energy over RT, each times the variables that it is taken by: π·∂g/∂π, and so on.
struct Gibbs {
    Lanes pi = filled(0);
    Lanes pi_pi = filled(0);
    Lanes pi_tau = filled(0);
    Lanes tau_tau = filled(0);
};

/// x = offset + sign·v, for v either π or τ.
struct Shifted {
    Shifted(const Lanes& v, double offset, double sign)
        : log(each([=](double value) { return math::log(offset + sign * value); }, v)),
          slope(each([=](double value) { return sign * value / (offset + sign * value); }, v)) {}

    Lanes log;
    Lanes slope;  ///< d ln x / d ln v
};

void add_monomials(std::span<const iapws::Monomial> terms, const Shifted& x, const Shifted& y, Gibbs& g) {
    for (const iapws::Monomial term : terms) {
        for_lanes([&](std::size_t k) {
            const double v = term.n * math::exp(term.i * x.log[k] + term.j * y.log[k]);
            g.pi[k] += v * term.i * x.slope[k];
            g.pi_pi[k] += v * term.i * (term.i - 1) * math::square(x.slope[k]);
            g.pi_tau[k] += v * term.i * term.j * x.slope[k] * y.slope[k];
            g.tau_tau[k] += v * term.j * (term.j - 1) * math::square(y.slope[k]);
        });
    }
}

Gibbs liquid_gibbs(const StateBlock& state) {
    const Lanes pi = each([](double p) { return p / 16.53e6; }, state.pressure);
    const Lanes tau = each([](double t) { return 1386 / t; }, state.temperature);
    Gibbs g;
    add_monomials(iapws::region_1, Shifted(pi, 7.1, -1), Shifted(tau, -1.222, 1), g);
    return g;
}

Gibbs steam_gibbs(const StateBlock& state) {
    const Shifted pi(each([](double p) { return p / 1e6; }, state.pressure), 0, 1);
    const Lanes tau = each([](double t) { return 540 / t; }, state.temperature);
    Gibbs g{.pi = filled(1), .pi_pi = filled(-1)};  // from ln π
    add_monomials(iapws::region_2_ideal, pi, Shifted(tau, 0, 1), g);
    add_monomials(iapws::region_2_residual, pi, Shifted(tau, -0.5, 1), g);
    return g;
}

/// Writes the lanes whose `is_gas` is as given: ρ = p/(RT·π·g_π), and κ = ρ·w²/p.
void write_phase(double is_gas, const Gibbs& g, const StateBlock& state, PropertyBlock& result) {
    for_lanes([&](std::size_t i) {
        const double density = state.pressure[i] / (specific_gas_constant * state.temperature[i] * g.pi[i]);
        const double kappa = g.pi[i] / (math::square(g.pi[i] - g.pi_tau[i]) / g.tau_tau[i] - g.pi_pi[i]);
        if (result.is_gas[i] != is_gas) return;
        result.density[i] = density;
        result.isentropic_exponent[i] = kappa;
        result.compressibility[i] = g.pi[i] * (specific_gas_constant * molar_mass_of_water / constants::gas_constant);
    });
}

/// Without the factor for the critical region.
Lanes water_viscosity(const Lanes& temperature, const Lanes& density) {
    const Lanes cold = each([](double t) { return water_critical_temperature / t - 1; }, temperature);
    const Lanes reduced = each([](double rho) { return rho / 322; }, density);
    Lanes sum = filled(0);
    for (std::size_t row = std::size(iapws::viscosity); row-- > 0;) {
        for_lanes([&, &h = iapws::viscosity[row]](std::size_t i) {
            sum[i] = sum[i] * cold[i] + math::polynomial(reduced[i] - 1, h[0], h[1], h[2], h[3], h[4], h[5], h[6]);
        });
    }
    return each([](double dilute, double r, double s) { return micropascal_second * dilute * math::exp(r * s); },
                dilute_steam(with_logarithms(temperature)), reduced, sum);
}

/// Where region 2 ends and region 3, around the critical point, begins.
constexpr double region_3_boundary(double t) {
    return 1e6 * math::polynomial(t, 348.05185628969, -1.1671859879975, 0.0010192970039326);
}

void flag_water(Phase expected, const StateBlock& state, PropertyBlock& result) {
    const auto boiling_pressure = [&](double warmer) {
        return pressure_over_water(each([warmer](double t) { return t + warmer; }, state.temperature));
    };
    const Lanes lowest = boiling_pressure(-saturation_band);
    const Lanes highest = boiling_pressure(saturation_band);
    const double unexpected = expected == Phase::either ? no_value : expected == Phase::liquid ? 1 : 0;
    for_lanes([&](std::size_t i) {
        const double p = state.pressure[i];
        const double t = state.temperature[i];
        result.flags[i] |= flag_if(p > lowest[i], flag::phase) & flag_if(p < highest[i], flag::phase);
        result.flags[i] |= flag_if(result.is_gas[i] == unexpected, flag::phase);
        result.flags[i] |= flag_if(t > 623.15 && p > region_3_boundary(t), flag::fluid_range);
    });
    flag_outside(if97_range, state, result.flags);
}

/// `result.is_gas` says which equation each lane takes.
CELLFLOW_VECTORISED void write_properties(const StateBlock& state, const Wanted& wanted, PropertyBlock& result) {
    const auto any_in = [&](double phase) {
        return any_lane([phase](double is_gas) { return is_gas == phase; }, result.is_gas);
    };
    if (any_in(0)) write_phase(0, liquid_gibbs(state), state, result);
    if (any_in(1)) write_phase(1, steam_gibbs(state), state, result);
    result.molar_mass = filled(molar_mass_of_water);
    if (wanted.viscosity) result.viscosity = water_viscosity(state.temperature, result.density);
}

constexpr double largest_thermometer_error = 10;

/// A state on the wrong side of boiling is most likely a thermometer's error, so the fluid is taken as saturated. The
/// other phase's density would be wrong a hundredfold. Far on the wrong side, the pipe does not hold the named fluid.
StateBlock kept_in_phase(Phase expected, StateBlock state, PropertyBlock& result) {
    const double is_gas = expected == Phase::gas ? 1 : 0;
    if (expected == Phase::either || !any_lane([&](double phase) { return phase != is_gas; }, result.is_gas))
        return state;
    const Lanes boiling = boiling_temperature(state.pressure);
    for_lanes([&](std::size_t i) {
        if (result.is_gas[i] == is_gas) return;
        result.flags[i] |=
            flag_if(!(std::abs(state.temperature[i] - boiling[i]) <= largest_thermometer_error), flag::invalid);
        state.temperature[i] = boiling[i];
        result.is_gas[i] = is_gas;
    });
    return state;
}

void evaluate_water(Phase expected, const StateBlock& state, const Wanted& wanted, PropertyBlock& result) {
    result.vapour_pressure = pressure_over_water(state.temperature);
    result.is_gas =
        each([](double p, double t, double boiling) { return p < boiling || t > water_critical_temperature ? 1. : 0.; },
             state.pressure, state.temperature, result.vapour_pressure);
    flag_water(expected, state, result);
    write_properties(kept_in_phase(expected, state, result), wanted, result);
}

class SaturatedSteam final : public BlockFluid {
public:
    SaturatedSteam()
        : BlockFluid({.description = "dry saturated steam: IAPWS-IF97, viscosity by IAPWS 2008",
                      .is_water = true,
                      .needs_temperature = false,
                      .is_saturated = true}) {}

private:
    void evaluate_block(const StateBlock& state, const Wanted& wanted, PropertyBlock& result) const override {
        result.temperature = boiling_temperature(state.pressure);
        result.vapour_pressure = state.pressure;
        result.is_gas = filled(1);
        const StateBlock saturated{state.pressure, result.temperature, state.water_fraction};
        write_properties(saturated, wanted, result);
        flag_outside({.temperature = {273.15, 623.15}, .highest_pressure = 100e6}, saturated, result.flags);
        // The temperature is optional. 3 K of superheat would lower a dp meter's flow by about 0.4 %.
        for_lanes([&](std::size_t i) {
            const double superheat = state.temperature[i] - result.temperature[i];
            result.flags[i] |= flag_if(std::abs(superheat) > 3, flag::phase) |
                               flag_if(superheat < -largest_thermometer_error, flag::invalid);
        });
    }
};

class Water final : public BlockFluid {
public:
    explicit Water(Phase expected)
        : BlockFluid({.description = "water and steam: IAPWS-IF97, viscosity by IAPWS 2008",
                      .phase = expected,
                      .is_water = true}),
          expected_(expected) {}

private:
    void evaluate_block(const StateBlock& state, const Wanted& wanted, PropertyBlock& result) const override {
        evaluate_water(expected_, state, wanted, result);
    }

    Phase expected_;
};

}  // namespace

FluidPointer saturated_steam() { return std::make_shared<SaturatedSteam>(); }

FluidPointer water(Phase expected) { return std::make_shared<Water>(expected); }

}  // namespace cellflow::fluids
