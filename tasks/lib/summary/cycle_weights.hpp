#pragma once

#include <string>
#include <vector>

#include "plugins/registry/cell/test_section.hpp"
#include "tasks/lib/summary/interval_summary.hpp"

namespace cellflow {

/// As a share of the largest power of any mode. The lightest load of a named cycle is 10 %.
inline constexpr double largest_idle_load = 0.05;

/// Gives the intervals the weights of a named cycle, and takes the work from its idle mode. Returns why the intervals
/// do not fit the cycle, if they do not.
///
/// The modes are the intervals that have a weight already; or else those named 1, 2, 3 and so on; or else all, in their
/// order.
std::string apply_cycle(const NamedCycle& cycle, const Cell& cell, std::vector<IntervalSummary>& intervals);

}  // namespace cellflow
