#pragma once

#include "plugins/registry/meter.hpp"

namespace cellflow::coriolis_dp {

/// The six steps of the report's Figure 4.
Fitted fit(Calibration& calibration);

}  // namespace cellflow::coriolis_dp
