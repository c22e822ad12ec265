#pragma once

#include "conversions/table.hpp"
#include "plugins/meters/orifice/equations.hpp"

namespace cellflow::orifice {

/// Where a published discharge coefficient holds, in SI.
struct LimitsOfUse {
    Interval pipe_diameter;
    Interval beta;
    Interval reynolds;
    double least_bore = 0;
};

LimitsOfUse standard_limits(Element element, const Shape& shape, Taps taps);
LimitsOfUse stolz_limits(const Shape& shape, Taps taps);

}  // namespace cellflow::orifice
