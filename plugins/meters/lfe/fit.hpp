#pragma once

#include "plugins/registry/meter.hpp"

namespace cellflow::lfe {

/// Ordinary least squares on each correlation's own linear form, in the meter's `coefficient_units`.
Fitted fit(Calibration& calibration);

}  // namespace cellflow::lfe
