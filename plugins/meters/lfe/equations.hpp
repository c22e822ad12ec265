#pragma once

#include <cmath>
#include <numbers>
#include <optional>

#include "conversions/elementary.hpp"

/// Actual volume flow through a laminar flow element, in SI.
/// The equation numbers are those of the CyFlex article "Laminar Flow Element (LFE) Calculations".
namespace cellflow::lfe {

struct State {
    double dp = 0;
    double density = 0;
    double viscosity = 0;
};

/// lfe.8
struct Classic {
    static constexpr bool needs_density = false;
    double b = 0;
    double c = 0;
    double standard_viscosity = 0;

    constexpr double volume_flow(const State& s) const {
        return (b + c * s.dp) * s.dp * standard_viscosity / s.viscosity;
    }
};

/// lfe.8 with its C term moved to another state. That term is inertial, so by similarity it goes with ρ/μ².
struct CorrectedClassic {
    static constexpr bool needs_density = true;
    Classic classic;
    double calibration_density = 0;

    constexpr double factor_on_c(const State& s) const {
        return s.density / calibration_density * math::square(classic.standard_viscosity / s.viscosity);
    }
    constexpr double volume_flow(const State& s) const {
        return Classic{classic.b, classic.c * factor_on_c(s), classic.standard_viscosity}.volume_flow(s);
    }
};

/// lfe.9. Baker-Shafer's term k is the universal calibration curve's term k + 1, so this is both.
struct Polynomial {
    static constexpr bool needs_density = true;
    static constexpr std::size_t most_terms = 10;
    double constant = 0;            ///< of μ/ρ: the curve's term 0, which most sheets lack
    double terms[most_terms] = {};  ///< of (ρ·Δp/μ²)^k · Δp/μ

    static constexpr double abscissa(const State& s) { return s.density * s.dp / math::square(s.viscosity); }

    constexpr double ordinate(double x) const {
        double sum = 0;
#pragma GCC unroll 10
        for (std::size_t k = most_terms; k > 0; --k) sum = sum * x + terms[k - 1];
        return constant + sum * x;
    }

    constexpr double volume_flow(const State& s) const { return ordinate(abscissa(s)) * s.viscosity / s.density; }

    /// The abscissa up to which the curve rises, within 1 %. Air at 1 kPa has 4e12.
    constexpr std::optional<double> peak() const {
        double x = 1e6;
        while (x < 1e20 && ordinate(1.01 * x) >= ordinate(x)) x *= 1.01;
        return x < 1e20 ? std::optional(x) : std::nullopt;
    }
};

/// lfe.33, with its powers of ρ and μ gathered: V = (μ/ρ)·(ρ·Δp/(a·μ²))^(1/(2 + b)).
struct PowerLaw {
    static constexpr bool needs_density = true;
    double a = 0;
    double b = -1;

    constexpr double volume_flow(const State& s) const {
        return s.viscosity / s.density * math::pow(s.density * s.dp / (a * math::square(s.viscosity)), 1 / (2 + b));
    }
};

/// lfe.6, for equal passages side by side. Laminar up to a Reynolds number of 2000.
struct Capillary {
    static constexpr bool needs_density = false;
    double passages = 0;
    double diameter = 0;
    double length = 0;

    constexpr double volume_flow(const State& s) const {
        return passages * s.dp / s.viscosity * std::numbers::pi * math::square(diameter * diameter) / (128 * length);
    }

    /// lfe.29, in one passage.
    constexpr double reynolds(const State& s) const {
        return 4 * s.density * volume_flow(s) / (passages * std::numbers::pi * diameter * s.viscosity);
    }
};

/// Dry air's viscosity on the scale of Meriam's calibrations: 181.87 µP at 70 °F, about 0.4 % under today's value.
inline double meriam_viscosity(double temperature) {
    return 14.58e-7 * temperature * std::sqrt(temperature) / (temperature + 110.4);
}

}  // namespace cellflow::lfe
