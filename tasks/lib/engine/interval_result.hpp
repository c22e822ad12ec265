#pragma once

#include "proto/frame.hpp"
#include "tasks/lib/engine/gaps.hpp"
#include "tasks/lib/engine/window_sums.hpp"

namespace cellflow {

/// The figures of a window that has taken all its steps. `gaps` sizes the time that the steps do not reach.
IntervalResult interval_result(WindowSums sums, const Channels& channels, const Gaps& gaps, double tolerance);

}  // namespace cellflow
