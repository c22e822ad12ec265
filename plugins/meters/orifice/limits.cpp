#include "plugins/meters/orifice/limits.hpp"

#include <algorithm>

namespace cellflow::orifice {

LimitsOfUse standard_limits(Element element, const Shape& shape, Taps taps) {
    const double beta = shape.beta;
    switch (element) {
        case Element::orifice: {
            const double by_taps = taps == Taps::flange ? 170e3 * beta * beta * shape.pipe_diameter
                                   : beta > 0.56        ? 16000 * beta * beta
                                                        : 0;
            return {{0.05, 1}, {0.1, 0.75}, {std::max(5000.0, by_taps), HUGE_VAL}, 0.0125};
        }
        case Element::isa1932_nozzle: return {{0.05, 0.5}, {0.3, 0.8}, {beta < 0.44 ? 7e4 : 2e4, 1e7}};
        case Element::long_radius_nozzle: return {{0.05, 0.63}, {0.2, 0.8}, {1e4, 1e7}};
        case Element::venturi_nozzle: return {{0.065, 0.5}, {0.316, 0.775}, {1.5e5, 2e6}};
        case Element::venturi_as_cast: return {{0.1, 0.8}, {0.3, 0.75}, {2e5, 2e6}};
        case Element::venturi_machined: return {{0.05, 0.25}, {0.4, 0.75}, {2e5, 1e6}};
        case Element::venturi_welded: return {{0.2, 1.2}, {0.4, 0.7}, {2e5, 2e6}};
        case Element::cone: return {{0.05, 0.5}, {0.45, 0.75}, {8e4, 1.2e7}};
        case Element::wedge: return {{0.05, 0.6}, {0.377, 0.791}, {1e4, 9e6}};
        default: return {{0, HUGE_VAL}, {0, 1}, {0, HUGE_VAL}};
    }
}

LimitsOfUse stolz_limits(const Shape& shape, Taps taps) {
    const double beta = shape.beta;
    if (taps == Taps::corner)
        return {{0.05, 1}, {0.23, 0.8}, {beta <= 0.45 ? 5e3 : beta <= 0.77 ? 1e4 : 2e4, 1e8}, 0.0125};
    return {{0.05, 0.76}, {0.2, 0.75}, {1260e3 * beta * beta * shape.pipe_diameter, 1e8}, 0.0125};
}

}  // namespace cellflow::orifice
