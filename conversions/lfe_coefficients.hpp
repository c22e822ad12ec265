#pragma once

#include "conversions/elementary.hpp"

/// A laminar flow element's coefficients, from a vendor's units to SI.
/// The equation numbers are those of the CyFlex article "Laminar Flow Element (LFE) Calculations".
namespace cellflow::lfe {

/// lfe.15: each quantity's value in SI over its value in the vendor's unit.
struct ConversionFactors {
    double flow = 1;
    double dp = 1;
    double density = 1;
    double viscosity = 1;
};

/// xⁿ by multiplication, which is exact to the last few bits and the same on every machine.
constexpr double integer_power(double x, int n) {
    if (n < 0) return 1 / integer_power(x, -n);
    return n == 0 ? 1 : x * integer_power(x, n - 1);
}

/// lfe.16: the coefficient of (ρ·Δp/μ²)^k · Z, where `z` is the conversion factor of Z.
constexpr double term_to_si(double a, int k, const ConversionFactors& c, double z) {
    return a * c.flow * integer_power(c.viscosity * c.viscosity / (c.density * c.dp), k) / z;
}

/// lfe.17: Baker-Shafer has Z = Δp/μ. In lfe.16 it gives lfe.18.
constexpr double baker_shafer_z(const ConversionFactors& c) { return c.dp / c.viscosity; }

/// lfe.19: the universal calibration curve has Z = μ/ρ. In lfe.16 it gives lfe.20.
constexpr double ucc_z(const ConversionFactors& c) { return c.viscosity / c.density; }

/// lfe.7: the coefficient of Δp^k in the classic correlation.
constexpr double classic_to_si(double coefficient, int k, const ConversionFactors& c) {
    return coefficient * c.flow / integer_power(c.dp, k);
}

/// lfe.32: `a` in Δp/(ρ·V²) = a·(ρ·V/μ)^b. The exponent has no unit.
constexpr double power_law_to_si(double a, double b, const ConversionFactors& c) {
    return a * c.dp / (c.density * c.flow * c.flow) / math::pow(c.density * c.flow / c.viscosity, b);
}

}  // namespace cellflow::lfe
