#pragma once

#include "plugins/registry/meter.hpp"

namespace cellflow::curve {

/// A polynomial by least squares, or the points themselves as a table.
Fitted fit(Calibration& calibration);

}  // namespace cellflow::curve
