#pragma once

#include "plugins/registry/general.hpp"

namespace cellflow {

/// A main output that the cell file names and gives a unit. If it has a general output's name, it must have its
/// quantity too; that is reported at `place`.
Variable free_output(const std::string& name, const Unit& unit, const Setting& place);

}  // namespace cellflow
