#include "plugins/meters/orifice/equations.hpp"

#include <numbers>

#include "conversions/constants.hpp"
#include "conversions/status.hpp"

namespace cellflow::orifice {
namespace {

using constants::inch;
using math::pow;
using math::square;

/// The taps' distances from the plate, in pipe diameters.
struct TapSpacing {
    double upstream = 0;
    double downstream = 0;
};

TapSpacing spacing_of(Taps taps, double pipe_diameter) {
    if (taps == Taps::flange) return {inch / pipe_diameter, inch / pipe_diameter};
    return taps == Taps::d_d2 ? TapSpacing{1, 0.47} : TapSpacing{};
}

/// (0.75 - β)(2.8 - D/25.4 mm) in a pipe under 71.12 mm, and else 0.
double small_pipe_term(const Shape& shape) {
    return shape.pipe_diameter < 2.8 * inch ? (0.75 - shape.beta) * (2.8 - shape.pipe_diameter / inch) : 0;
}

}  // namespace

DischargeCurve reader_harris_gallagher(const Shape& shape, Taps taps) {
    const auto [l1, l2] = spacing_of(taps, shape.pipe_diameter);
    const double beta = shape.beta;
    const double beta4 = shape.beta4();
    const double m = 2 * l2 / (1 - beta);
    const double a = pow(0.019 * beta, 0.8);  // A = a·x^0.8
    const double upstream = (0.043 + 0.080 * math::exp(-10 * l1) - 0.123 * math::exp(-7 * l1)) * beta4 / (1 - beta4);
    const double downstream = 0.031 * (m - 0.8 * pow(m, 1.1)) * pow(beta, 1.3);
    return {.constant = 0.5961 + 0.0261 * square(beta) - 0.216 * square(beta4) + upstream - downstream +
                        0.011 * small_pipe_term(shape),
            .x030 = 0.0188 * pow(beta, 3.5),
            .x070 = 0.000521 * pow(beta, 0.7),
            .x080 = -0.11 * a * upstream,
            .x110 = 0.0063 * a * pow(beta, 3.5),
            .greatest_v = DischargeCurve::v_at(500)};
}

DischargeCurve stolz(const Shape& shape, Taps taps) {
    const auto [l1, l2] = spacing_of(taps, shape.pipe_diameter);
    const double beta = shape.beta;
    const double beta4 = shape.beta4();
    const double upstream = (0.09 * l1 < 0.039 ? 0.09 * l1 : 0.039) * beta4 / (1 - beta4);
    return {.constant =
                0.5959 + 0.0312 * pow(beta, 2.1) - 0.184 * square(beta4) + upstream - 0.0337 * l2 * math::cube(beta),
            .x075 = 0.0029 * pow(beta, 2.5),
            .greatest_v = DischargeCurve::v_at(500)};
}

DischargeCurve standard_discharge(Element element, const Shape& shape, Taps taps) {
    const double beta = shape.beta;
    switch (element) {
        case Element::orifice: return reader_harris_gallagher(shape, taps);
        case Element::isa1932_nozzle:
            return {.constant = 0.9900 - 0.2262 * pow(beta, 4.1),
                    .x115 = -(0.00175 * square(beta) - 0.0033 * pow(beta, 4.15)),
                    .greatest_v = DischargeCurve::v_at(4000)};
        case Element::long_radius_nozzle:
            return {.constant = 0.9965, .x050 = -0.00653 * std::sqrt(beta), .greatest_v = DischargeCurve::v_at(1000)};
        case Element::venturi_nozzle: return {0.9858 - 0.196 * pow(beta, 4.5)};
        case Element::venturi_as_cast: return {0.984};
        case Element::venturi_machined: return {0.995};
        case Element::venturi_welded: return {0.985};
        case Element::dall_tube: return {0.66};
        case Element::cone: return {0.82};
        case Element::wedge: return {0.77 - 0.09 * beta};
    }
    return {no_value};
}

double cone_beta(double cone_over_pipe) { return std::sqrt(1 - square(cone_over_pipe)); }

double wedge_beta(double gap_over_pipe) {
    const double x = gap_over_pipe;
    return std::sqrt((std::acos(1 - 2 * x) - 2 * (1 - 2 * x) * std::sqrt(x - x * x)) / std::numbers::pi);
}

double loss_ratio(Element element, double beta, double discharge_coefficient, bool steep) {
    switch (element) {
        case Element::orifice: {
            const double root = std::sqrt(1 - square(beta * beta) * (1 - square(discharge_coefficient)));
            return (root - discharge_coefficient * beta * beta) / (root + discharge_coefficient * beta * beta);
        }
        case Element::isa1932_nozzle:
        case Element::long_radius_nozzle: return math::polynomial(beta, 1, 0.014, -2.06, 1.18);
        case Element::dall_tube: return 0.05;
        case Element::cone: return 1.09 - 0.813 * beta;
        case Element::wedge: return 1.09 - 0.79 * beta;
        default: return steep ? math::polynomial(beta, 0.436, -0.86, 0.59) : math::polynomial(beta, 0.218, -0.42, 0.38);
    }
}

double discharge_uncertainty(Element element, const Shape& shape, double reynolds) {
    const double beta = shape.beta;
    const auto per_cent = [&]() -> double {
        switch (element) {
            case Element::orifice: {
                const double basic = beta < 0.2 ? 0.7 - beta : beta <= 0.6 ? 0.5 : 1.667 * beta - 0.5;
                return basic + 0.9 * small_pipe_term(shape) + (beta > 0.5 && reynolds < 1e4 ? 0.5 : 0);
            }
            case Element::isa1932_nozzle: return beta <= 0.6 ? 0.8 : 2 * beta - 0.4;
            case Element::long_radius_nozzle: return 2;
            case Element::venturi_nozzle: return 1.2 + 1.5 * shape.beta4();
            case Element::venturi_as_cast: return 0.7;
            case Element::venturi_machined: return 1;
            case Element::venturi_welded: return 1.5;
            case Element::cone: return 5;
            case Element::wedge: return 4;
            default: return no_value;
        }
    };
    return per_cent() / 100;
}

}  // namespace cellflow::orifice
