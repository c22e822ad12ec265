#pragma once

#include <cmath>

#include "conversions/elementary.hpp"

namespace cellflow {

/// A gas on its way into a throat.
struct Expansion {
    double drop_ratio = 0;  ///< dp/p1; 0 for a liquid
    double isentropic_exponent = 0;
    double beta4 = 0;
};

/// ε of an ideal nozzle, with τ = 1 - dp/p1 and a = (κ - 1)/κ:
/// ε² = τ^(2/κ) · (1 - β⁴)/(1 - β⁴·τ^(2/κ)) · (1 - τ^a)/(a·(1 - τ))
inline double isentropic_expansibility(const Expansion& gas) {
    const double x = gas.drop_ratio;
    const double a = 1 - 1 / gas.isentropic_exponent;
    const double tau_a = math::pow(1 - x, a);
    const double tau_2_kappa = math::square((1 - x) / tau_a);
    // The last factor is 0/0 at rest, and loses its digits near there; its binomial series does neither.
    double series = 1;
#pragma GCC unroll 8
    for (int n = 8; n > 0; --n) series = 1 + series * x * (n - a) * (1.0 / (n + 1));
    const double work = x < 0.02 ? series : (1 - tau_a) / (a * x);
    return std::sqrt(tau_2_kappa * (1 - gas.beta4) / (1 - gas.beta4 * tau_2_kappa) * work);
}

}  // namespace cellflow
