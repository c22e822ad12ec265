#pragma once

#include "plugins/meters/common/discharge_curve.hpp"
#include "plugins/meters/common/expansion.hpp"

/// The equations of each primary element, after ISO 5167:2003 unless they say otherwise.
namespace cellflow::orifice {

// Each is in the order of its key's choices.
enum class Element {
    orifice,
    isa1932_nozzle,
    long_radius_nozzle,
    venturi_nozzle,
    venturi_as_cast,
    venturi_machined,
    venturi_welded,
    dall_tube,
    cone,
    wedge
};
enum class Taps { corner, flange, d_d2 };

struct Shape {
    double pipe_diameter = 0;
    double beta = 0;

    constexpr double beta4() const { return math::square(beta * beta); }
};

/// Reader-Harris/Gallagher, with its terms gathered by their power of 10⁶/Re. Held below Re 500.
DischargeCurve reader_harris_gallagher(const Shape& shape, Taps taps);

/// Stolz (BS 1042). Held below Re 500.
DischargeCurve stolz(const Shape& shape, Taps taps);

/// Any element's own C. A nozzle's is held below Re 4000 (ISA 1932) or 1000 (long radius), before it turns negative.
DischargeCurve standard_discharge(Element element, const Shape& shape, Taps taps);

inline double plate_expansibility(const Expansion& gas) {
    const double fall = 1 - math::pow(1 - gas.drop_ratio, 1 / gas.isentropic_exponent);
    return 1 - math::polynomial(gas.beta4, 0.351, 0.256, 0.93) * fall;
}

inline double bs1042_expansibility(const Expansion& gas) {
    return 1 - (0.41 + 0.35 * gas.beta4) * gas.drop_ratio / gas.isentropic_exponent;
}

inline double cone_expansibility(const Expansion& gas) {
    return 1 - (0.649 + 0.696 * gas.beta4) * gas.drop_ratio / gas.isentropic_exponent;
}

/// The β of a round bore with the same open area.
double cone_beta(double cone_over_pipe);
double wedge_beta(double gap_over_pipe);

/// The permanent loss over dp. A venturi's depends on its diffuser: 15° if `steep`, else 7°.
double loss_ratio(Element element, double beta, double discharge_coefficient, bool steep);

/// Of C, at 95 %; NaN for the Dall tube, which has no published figure.
double discharge_uncertainty(Element element, const Shape& shape, double reynolds);

}  // namespace cellflow::orifice
