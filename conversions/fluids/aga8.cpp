#include "conversions/fluids/aga8.hpp"

#include <cmath>
#include <map>
#include <tuple>

#include "conversions/fluids/aga8_constants.hpp"

namespace cellflow::fluids {
namespace {

using aga8::Component;
using aga8::Interaction;
using aga8::TermConstants;

template <typename Row, std::size_t size>
const Row& row_named(const Row (&table)[size], std::string_view name) {
    return *std::ranges::find(table, name, &Row::name);
}

/// Two components, in one order.
struct Pair {
    double weight = 0;  ///< x_i·x_j
    Component i, j;
    Interaction binary;

    double orientation() const { return binary.g * (i.g + j.g) / 2; }
};

Interaction interaction_of(std::string_view a, std::string_view b) {
    for (const Interaction& listed : aga8::interactions) {
        if ((listed.first == a && listed.second == b) || (listed.first == b && listed.second == a)) return listed;
    }
    return {};
}

std::vector<Pair> pairs_of(const Composition& composition) {
    std::vector<Pair> pairs;
    for (const auto& [a, x_a] : composition) {
        for (const auto& [b, x_b] : composition) {
            pairs.push_back(
                {x_a * x_b, row_named(aga8::components, a), row_named(aga8::components, b), interaction_of(a, b)});
        }
    }
    return pairs;
}

struct MixtureParameters {
    double volume = 0;       ///< K³, L/mol
    double energy = 0;       ///< U, K
    double orientation = 0;  ///< G
    double quadrupole = 0;   ///< Q²
    double hydrogen = 0;     ///< F
};

MixtureParameters mixture_parameters(const std::vector<Pair>& pairs) {
    MixtureParameters mixture;
    double k5 = 0;
    double u5 = 0;
    for (const Pair& pair : pairs) {
        k5 += pair.weight * math::pow(pair.binary.k * std::sqrt(pair.i.k * pair.j.k), 5);
        u5 += pair.weight * math::pow(pair.binary.u * std::sqrt(pair.i.e * pair.j.e), 5);
        mixture.orientation += pair.weight * pair.orientation();
        mixture.quadrupole += pair.weight * pair.i.q * pair.j.q;
        mixture.hydrogen += pair.weight * pair.i.f * pair.j.f;  // Σ x²·F, as only hydrogen has an F, of 1
    }
    mixture.volume = math::pow(k5, 0.6);
    mixture.energy = math::pow(u5, 0.2);
    return mixture;
}

constexpr double switched(int on, double factor) { return on != 0 ? factor : 1; }

/// B/(K³·U^u): a term's share of the second virial coefficient, for τ = U/T and δ = K³·n.
double virial_coefficient(const TermConstants& term, const std::vector<Pair>& pairs, const MixtureParameters& mixture) {
    double sum = 0;
    for (const Pair& pair : pairs) {
        const auto& [weight, i, j, binary] = pair;
        const double energy = binary.e * std::sqrt(i.e * j.e) / mixture.energy;
        const double shape = switched(term.g, pair.orientation()) * switched(term.q, i.q * j.q) *
                             switched(term.f, i.f * j.f) * switched(term.s, i.s * j.s) * switched(term.w, i.w * j.w);
        sum += weight * math::pow(energy, term.u) * math::pow(i.k * j.k, 1.5) * shape;
    }
    return term.a * sum / mixture.volume;
}

/// C/U^u
double dense_coefficient(const TermConstants& term, const MixtureParameters& mixture) {
    return term.a * switched(term.g, mixture.orientation) * switched(term.q, mixture.quadrupole) *
           switched(term.f, mixture.hydrogen);
}

/// a = Σ₁¹⁸ B·n·T^-u - Σ₁₃¹⁸ C·δ·T^-u + Σ₁₃⁵⁸ C·T^-u·δ^b·exp(-δ^k), with like terms joined and idle ones dropped.
std::vector<Term> residual_terms(const std::vector<Pair>& pairs, const MixtureParameters& mixture) {
    std::map<std::tuple<double, int, int>, double> coefficients;  // by t, d and l
    for (std::size_t m = 1; m <= std::size(aga8::terms); ++m) {
        const TermConstants& term = aga8::terms[m - 1];
        const double c = m >= 13 ? dense_coefficient(term, mixture) : 0;
        if (m <= 18) coefficients[{term.u, 1, 0}] += virial_coefficient(term, pairs, mixture) - c;
        coefficients[{term.u, term.b, term.k}] += c;
    }
    std::vector<Term> terms;
    for (const auto& [exponents, n] : coefficients) {
        const auto [t, d, l] = exponents;
        if (n != 0) terms.push_back({.n = n, .d = d, .t = t, .l = l});
    }
    return terms;
}

/// (y/sinh y)² and (y/cosh y)² are excitations at 2θ, of weight -1 and +1.
HeatCapacity mixture_heat_capacity(const Composition& composition) {
    HeatCapacity terms{.powers = {{0, 0}}};
    for (const auto& [name, x] : composition) {
        const aga8::IdealGas& gas = row_named(aga8::ideal_gases, name);
        terms.powers[0].coefficient += x * gas.constant;
        for (std::size_t j = 0; j < gas.n.size(); ++j) {
            if (gas.theta[j] != 0) terms.excitations.push_back({x * gas.n[j], 2 * gas.theta[j], j % 2 == 0 ? -1. : 1.});
        }
    }
    return terms;
}

}  // namespace

double component_molar_mass(std::string_view name) { return row_named(aga8::components, name).grams_per_mole / 1000; }

EquationOfState detail_equation(const Composition& composition) {
    const std::vector<Pair> pairs = pairs_of(composition);
    const MixtureParameters mixture = mixture_parameters(pairs);
    double molar_mass = 0;
    for (const auto& [name, x] : composition) molar_mass += x * component_molar_mass(name);
    return {.molar_mass = molar_mass,
            .gas_constant = aga8::gas_constant,
            .reducing = {.temperature = mixture.energy, .density = 1000 / mixture.volume},
            .residual = residual_terms(pairs, mixture),
            .ideal = mixture_heat_capacity(composition)};
}

}  // namespace cellflow::fluids
