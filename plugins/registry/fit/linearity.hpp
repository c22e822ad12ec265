#pragma once

#include "plugins/registry/fit/calibration.hpp"

namespace cellflow {

/// Judges a meter by the criteria of 40 CFR 1065.307. The result has only notes and a verdict. Throws InputError.
Fitted judge_linearity(const Calibration& calibration);

}  // namespace cellflow
