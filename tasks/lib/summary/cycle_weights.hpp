#pragma once

#include <string>
#include <vector>

#include "plugins/registry/cell/test_section.hpp"
#include "tasks/lib/summary/interval_summary.hpp"

namespace cellflow {

/// Gives the intervals the weights of a named cycle, and takes the work from its idle mode. Returns why the intervals
/// do not fit the cycle, if they do not.
///
/// The modes are the intervals that have a weight already; or else all, in their order; or else those named 1, 2, 3 and
/// so on.
std::string apply_cycle(const NamedCycle& cycle, std::vector<IntervalSummary>& intervals);

}  // namespace cellflow
