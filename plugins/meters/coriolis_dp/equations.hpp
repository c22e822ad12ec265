#pragma once

#include <numbers>

#include "conversions/elementary.hpp"

/// The equations of "Pressure Drop Prediction of Coriolis Mass Flowmeters".
namespace cellflow::coriolis_dp {

/// Where 64/Re meets Haaland's curve (Appendix A).
inline constexpr double laminar_limit = 946;

/// Eq. 3's term (ε/D / 3.7)^1.11.
constexpr double roughness_term(double relative_roughness) { return math::pow(relative_roughness / 3.7, 1.11); }

/// Haaland's (eq. 3), or the laminar one.
constexpr double friction_factor(double reynolds, double roughness_term) {
    const double haaland = 1 / math::square(1.8 * std::numbers::log10e * math::log(6.9 / reynolds + roughness_term));
    return reynolds < laminar_limit ? 64 / reynolds : haaland;
}

/// K_B of one 90° bend (eq. 7), for R/D up to 6.
constexpr double bend_loss(double radius_ratio) {
    return math::polynomial(radius_ratio, 0.3288, -0.1382, 3.18e-2, -3.5e-3, 1e-4);
}

/// K_M against Re, in either form of Appendix C.
struct Manifold {
    enum class Form { exponential, rational };

    Form form = Form::exponential;
    double a[5] = {};

    constexpr double loss(double reynolds) const {
        const auto term = [&](double size, double rate) {
            return form == Form::exponential ? size * math::exp(-rate * reynolds) : size / (1 + size * rate * reynolds);
        };
        return a[0] + term(a[1], a[2]) + term(a[3], a[4]);
    }
};

}  // namespace cellflow::coriolis_dp
