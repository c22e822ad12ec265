#include "conversions/fluids/series.hpp"

namespace cellflow::fluids {

CELLFLOW_VECTORISED Temperatures with_logarithms(const Lanes& kelvin) { return {kelvin, each(math::log, kelvin)}; }

CELLFLOW_VECTORISED Lanes power_sum(std::span<const PowerTerm> terms, double scale, const Temperatures& temperature) {
    const double log_scale = math::log(scale);
    Lanes sum = filled(0);
    for (const PowerTerm term : terms) {
        for_lanes([&](std::size_t i) {
            sum[i] += term.coefficient * math::exp(term.exponent * (temperature.log[i] - log_scale));
        });
    }
    return sum;
}

CELLFLOW_VECTORISED Lanes ideal_heat_capacity(const HeatCapacity& terms, const Temperatures& temperature) {
    const Lanes inverse = each([](double t) { return 1 / t; }, temperature.kelvin);
    Lanes sum = power_sum(terms.powers, 1, temperature);
    for (const Excitation term : terms.excitations) {
        for_lanes([&](std::size_t i) {
            const double u = term.temperature * inverse[i];
            const double boltzmann = math::exp(-u);
            sum[i] += term.coefficient * u * u * boltzmann / math::square(1 + term.weight * boltzmann);
        });
    }
    return sum;
}

}  // namespace cellflow::fluids
