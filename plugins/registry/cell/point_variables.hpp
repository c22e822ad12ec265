#pragma once

#include <memory>
#include <optional>

#include "plugins/registry/meter.hpp"

/// `[cell] point_variables`: measured variables that test points summarise. Each is run as a meter that passes its
/// input on, so that it is judged, timed and totalled as every output is.
namespace cellflow {

std::shared_ptr<const MeterType> point_variable_type();

/// The table of that meter, named as the variable is. Nothing once a mistake in the entry has been reported.
std::optional<Node> point_variable_meter(const Setting& entry);

}  // namespace cellflow
