#include "conversions/fluids/helmholtz.hpp"

#include <cmath>

namespace cellflow::fluids {
namespace {

constexpr std::size_t most_terms = 64;
constexpr int highest_d = 12;
constexpr int highest_l = 4;

/// n·τ^t of each term: the part that stays the same while density is sought.
class Amplitudes {
public:
    Amplitudes(std::span<const Term> terms, const ReducingPoint& reducing, const Temperatures& temperature) {
        const double log_reducing = math::log(reducing.temperature);
        Lanes power = filled(1);
        double exponent = 0;
        for (std::size_t k = 0; k < terms.size(); ++k) {
            const Term term = terms[k];
            if (term.t != exponent) {
                exponent = term.t;
                for_lanes([&](std::size_t i) { power[i] = math::exp(term.t * (log_reducing - temperature.log[i])); });
            }
            for_lanes([&](std::size_t i) { values_[k][i] = term.n * power[i]; });
        }
    }

    const Lanes& operator[](std::size_t term) const { return values_[term]; }

private:
    std::array<Lanes, most_terms> values_;
};

/// Calls `add(term, lane, v, L)` for each term and lane, where v is the term's value and L = l·δ^l.
template <typename Add>
void for_terms(std::span<const Term> terms, const Amplitudes& amplitudes, const Lanes& delta, const Add& add) {
    std::array<Lanes, highest_d + 1> power;
    power[0] = filled(1);
    for (int d = 1; d <= highest_d; ++d) for_lanes([&](std::size_t i) { power[d][i] = power[d - 1][i] * delta[i]; });

    std::array<Lanes, highest_l + 1> decay;
    decay[0] = filled(1);
    int known = 0;
    for (std::size_t k = 0; k < terms.size(); ++k) {
        const Term term = terms[k];
        while (known < term.l) {
            ++known;
            for_lanes([&](std::size_t i) { decay[known][i] = math::exp(-power[known][i]); });
        }
        for_lanes([&](std::size_t i) {
            add(term, i, amplitudes[k][i] * power[term.d][i] * decay[term.l][i], term.l * power[term.l][i]);
        });
    }
}

/// With a for the residual energy and n for molar density.
struct DensityDerivatives {
    Lanes z = filled(1);  ///< p/(nRT) = 1 + n·∂a/∂n
    Lanes y = filled(1);  ///< (∂p/∂n)/(RT) = 1 + 2n·∂a/∂n + n²·∂²a/∂n²

    void add(const Term& term, std::size_t i, double v, double big_l) {
        const double h = term.d - big_l;
        z[i] += v * h;
        y[i] += v * (h * (h + 1) - term.l * big_l);
    }
};

/// The δ at which δ·Z is the ideal gas's δ, by Newton's method; NaN where there is none. A lane stops at its own last
/// step, however many the others take.
Lanes reduced_density(std::span<const Term> terms, const Amplitudes& amplitudes, const Lanes& ideal) {
    constexpr int most_steps = 40;
    constexpr double last_step = 1e-8;  // what remains after it is of the order of its square
    const auto is_moving = [](double step) { return std::abs(step) > last_step; };

    Lanes delta = ideal;
    Lanes step = filled(1);  // relative
    for (int count = 0; count < most_steps && any_lane(is_moving, step); ++count) {
        DensityDerivatives at;
        for_terms(terms, amplitudes, delta, [&](auto... term) { at.add(term...); });
        for_lanes([&](std::size_t i) {
            const double newton = clamped((ideal[i] - delta[i] * at.z[i]) / (delta[i] * at.y[i]), -0.5, 1);
            const double stable = at.y[i] > 0 ? newton : no_value;  // else the gas would have condensed
            step[i] = is_moving(step[i]) ? stable : 0;
            delta[i] += delta[i] * step[i];
        });
    }
    return each([&](double found, double last) { return is_moving(last) ? no_value : found; }, delta, step);
}

/// κ = (cp/cv)·Y/Z
Lanes isentropic_exponent(std::span<const Term> terms, const Amplitudes& amplitudes, const Lanes& delta,
                          const Lanes& ideal_cp) {
    DensityDerivatives at;
    Lanes cross = filled(0);                                      // T·n·∂²a/∂T∂n
    Lanes cv = each([](double cp) { return cp - 1; }, ideal_cp);  // over R
    for_terms(terms, amplitudes, delta, [&](const Term& term, std::size_t i, double v, double big_l) {
        at.add(term, i, v, big_l);
        cross[i] -= term.t * v * (term.d - big_l);
        cv[i] -= term.t * (term.t - 1) * v;
    });
    Lanes kappa;
    for_lanes([&](std::size_t i) { kappa[i] = (at.y[i] + math::square(at.z[i] + cross[i]) / cv[i]) / at.z[i]; });
    return kappa;
}

}  // namespace

CELLFLOW_VECTORISED Lanes term_sum(std::span<const Term> terms, const ReducingPoint& reducing,
                                   const Temperatures& temperature, const Lanes& molar_density) {
    const Lanes delta = each([volume = 1 / reducing.density](double n) { return n * volume; }, molar_density);
    Lanes sum = filled(0);
    for_terms(terms, Amplitudes(terms, reducing, temperature), delta,
              [&](const Term&, std::size_t i, double v, double) { sum[i] += v; });
    return sum;
}

CELLFLOW_VECTORISED GasState solve_gas(const EquationOfState& gas, const StateBlock& state, const Wanted& wanted,
                                       PropertyBlock& result) {
    GasState solved{.temperature = with_logarithms(state.temperature)};
    const Amplitudes amplitudes(gas.residual, gas.reducing, solved.temperature);
    const Lanes ideal = each([&](double p, double t) { return p / (gas.gas_constant * gas.reducing.density * t); },
                             state.pressure, state.temperature);
    const Lanes delta = reduced_density(gas.residual, amplitudes, ideal);
    for_lanes([&](std::size_t i) {
        solved.molar_density[i] = delta[i] * gas.reducing.density;
        result.density[i] = solved.molar_density[i] * gas.molar_mass;
        result.compressibility[i] = ideal[i] / delta[i];
        result.molar_mass[i] = gas.molar_mass;
        result.flags[i] |= flag_if(!is_positive(delta[i]), flag::not_converged);
    });
    if (wanted.isentropic_exponent) {
        const Lanes ideal_cp = ideal_heat_capacity(gas.ideal, solved.temperature);
        result.isentropic_exponent = isentropic_exponent(gas.residual, amplitudes, delta, ideal_cp);
    }
    return solved;
}

}  // namespace cellflow::fluids
