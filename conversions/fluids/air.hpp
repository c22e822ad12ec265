#pragma once

#include "conversions/fluids/fluid.hpp"

namespace cellflow::fluids {

/// Dry, or humid where the state has a water fraction.
FluidPointer air();

}  // namespace cellflow::fluids
