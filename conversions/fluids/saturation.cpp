#include "conversions/fluids/saturation.hpp"

#include <cmath>

#include "conversions/fluids/series.hpp"

namespace cellflow::fluids {
namespace {

constexpr double triple_temperature = 273.16;
constexpr double triple_pressure = 611.657;

constexpr bool is_frozen(double t) { return t < triple_temperature; }

/// IAPWS 2011: ln(p/p_t) = Σ a·(T/T_t)^(b - 1).
Lanes pressure_over_ice(const Lanes& temperature) {
    static constexpr PowerTerm terms[] = {
        {-21.2144006, 0.00333333333 - 1}, {27.3203819, 1.20666667 - 1}, {-6.1059813, 1.70333333 - 1}};
    return each([](double sum) { return triple_pressure * math::exp(sum); },
                power_sum(terms, triple_temperature, with_logarithms(temperature)));
}

/// How much more water air holds than a vacuum would, at the vapour pressure e (Greenspan's form, Hardy 1998).
double enhancement_factor(double p, double kelvin, double e) {
    using math::polynomial;
    const double t = kelvin > 373.15 ? 373.15 : kelvin;  // the fits end there, and run away beyond
    const double alpha = is_frozen(t) ? polynomial(t, -7.1044201e-2, 8.6786223e-4, -3.5912529e-6, 5.0194210e-9)
                                      : polynomial(t, -1.6302041e-1, 1.8071570e-3, -6.7703064e-6, 8.5813609e-9);
    const double log_beta = is_frozen(t) ? polynomial(t, -8.2308868e1, 5.6519110e-1, -1.5304505e-3, 1.5395086e-6)
                                         : polynomial(t, -5.9890467e1, 3.4378043e-1, -7.7326396e-4, 6.3405286e-7);
    const double factor = math::exp(alpha * (1 - e / p) + math::exp(log_beta) * (p / e - 1));
    return e < p ? factor : 1;
}

}  // namespace

CELLFLOW_VECTORISED Lanes pressure_over_water(const Lanes& temperature) {
    const auto equation = [](double kelvin) {
        const double t = clamped(kelvin, 200, water_critical_temperature);  // the equation turns back in the cold
        const double theta = t - 0.23855557567849 / (t - 650.17534844798);
        const double a = math::polynomial(theta, -724213.16703206, 1167.0521452767, 1.0);
        const double b = math::polynomial(theta, -3232555.0322333, 12020.82470247, -17.073846940092);
        const double c = math::polynomial(theta, 405113.40542057, -4823.2657361591, 14.91510861353);
        return 1e6 * math::square(math::square(2 * c / (std::sqrt(b * b - 4 * a * c) - b)));
    };
    return each(equation, temperature);
}

CELLFLOW_VECTORISED Lanes saturation_pressure(const Lanes& temperature) {
    if (!any_lane(is_frozen, temperature)) return pressure_over_water(temperature);
    return each([](double t, double ice, double water) { return is_frozen(t) ? ice : water; }, temperature,
                pressure_over_ice(temperature), pressure_over_water(temperature));
}

CELLFLOW_VECTORISED Lanes saturation_fraction(const Lanes& pressure, const Lanes& temperature) {
    return each([](double p, double t, double e) { return enhancement_factor(p, t, e) * (e / p); }, pressure,
                temperature, saturation_pressure(temperature));
}

CELLFLOW_VECTORISED void flag_condensing_water(double fraction, const StateBlock& state, LaneFlags& flags) {
    const Lanes limit = saturation_pressure(state.temperature);
    for_lanes([&](std::size_t i) { flags[i] |= flag_if(fraction * state.pressure[i] > limit[i], flag::phase); });
}

/// The vapour pressure of Span and Wagner 1996. Above the critical temperature it is NaN, and nothing is flagged.
CELLFLOW_VECTORISED void flag_condensing_carbon_dioxide(double fraction, const StateBlock& state, LaneFlags& flags) {
    for_lanes([&](std::size_t i) {
        const double reduced = state.temperature[i] / 304.1282;
        const double s = 1 - reduced;
        const double sum = s * (-7.0602087 + 1.9391218 * std::sqrt(s) - 1.6463597 * s - 3.2995634 * math::cube(s));
        flags[i] |= flag_if(fraction * state.pressure[i] > 7.3773e6 * math::exp(sum / reduced), flag::phase);
    });
}

Lanes boiling_temperature(const Lanes& pressure) {
    // ln p is nearly a straight line in 1/T, with a slope from 4600 to 5400 K. So each step gains a digit.
    constexpr double slope = 4950;
    constexpr double critical_pressure = 22.064e6;
    Lanes temperature = filled(400);
    for (int step = 0; step < 16; ++step) {
        temperature =
            each([](double t, double p, double boiling) { return 1 / (1 / t - math::log(p / boiling) / slope); },
                 temperature, pressure, pressure_over_water(temperature));
    }
    return each([](double t, double p) { return p <= critical_pressure ? t : no_value; }, temperature, pressure);
}

}  // namespace cellflow::fluids
