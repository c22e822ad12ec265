#pragma once

#include <algorithm>
#include <numbers>

#include "conversions/elementary.hpp"

/// The model of a U-tube of 316 stainless steel in "Modeling temperature effects on a Coriolis mass flowmeter".
namespace cellflow::coriolis {

/// An elastic modulus from 5 to 320 K: Tables B1 and B2, in GPa.
struct Modulus {
    double c0, d, t0, c, b, ts;  ///< eq. B3, up to 180 K
    double a0, a1;               ///< eq. B4, above

    /// In Pa. The two fits differ by 0.06 % where they meet, so they are blended from 177 to 183 K.
    constexpr double at(double temperature) const {
        const double crossover = -2 * c / (1 + math::exp(2 * b * (temperature - ts)));  // c·(tanh(b(T - Ts)) - 1)
        const double cold = c0 - d / (math::exp(t0 / temperature) - 1) + crossover;
        const double warm_share = std::clamp((temperature - 177) / 6, 0.0, 1.0);
        return 1e9 * (cold * (1 - warm_share) + (a0 + a1 * temperature) * warm_share);
    }
};
inline constexpr Modulus youngs_modulus{209.7335, 23.2381, 274.1227, 1.0095, 0.0916, 33.6851, 216.9792, -0.0756};
inline constexpr Modulus shear_modulus{81.8276, 9.5871, 263.6225, 0.4064, 0.1233, 31.6298, 84.7527, -0.0323};

inline constexpr double thermal_expansion = 1.6e-5;
inline constexpr double first_eigenvalue4 = math::square(math::square(1.8751));  ///< β1⁴ of a cantilever

struct Steel {
    double youngs = 0;
    double shear = 0;

    static constexpr Steel at(double temperature) {
        return {youngs_modulus.at(temperature), shear_modulus.at(temperature)};
    }
    constexpr double poisson_ratio() const { return youngs / (2 * shear) - 1; }
};

/// The bracket of eqs. 2 and 6, 1 + twist - resonance, for a tube of this length over width.
struct Bracket {
    constexpr Bracket(double aspect, double poisson_ratio)
        : twist(4 * aspect * aspect / (3 * (poisson_ratio + 1))),
          resonance(std::numbers::pi * first_eigenvalue4 / (12 * aspect)) {}

    constexpr double value() const { return 1 + twist - resonance; }

    /// d ln(value) / d ln(L), which is also that to W with the other sign.
    constexpr double sensitivity() const { return (2 * twist + resonance) / value(); }

    double twist;
    double resonance;
};

struct TubeSection {
    double outer_radius = 0;
    double inner_radius = 0;

    /// Eq. A3.
    constexpr double second_moment() const {
        return std::numbers::pi / 4 *
               (math::square(outer_radius * outer_radius) - math::square(inner_radius * inner_radius));
    }
    constexpr double bore_area() const { return std::numbers::pi * inner_radius * inner_radius; }
    constexpr double wall_area() const { return std::numbers::pi * outer_radius * outer_radius - bore_area(); }
};

}  // namespace cellflow::coriolis
