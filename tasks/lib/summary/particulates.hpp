#pragma once

#include "plugins/registry/cell/test_section.hpp"
#include "tasks/lib/summary/interval_summary.hpp"

namespace cellflow {

/// The mass that a filter has gained, in kg. With a `filter_density`, each weighing is corrected for buoyancy by 40 CFR
/// 1065.690. Throws InputError if that lacks the room's pressure.
double filter_gain(const FilterWeighings& filter, const ParticulateSampler& sampler);

}  // namespace cellflow
