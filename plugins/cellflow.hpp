#pragma once

/// The API for programs that use cellflow as a library: units, fluids, cell files, meters and calibration.
/// Link the CMake target cellflow::cellflow. docs/plugins.md has an example.

#include "conversions/constants.hpp"
#include "conversions/error.hpp"
#include "conversions/fluids/catalogue.hpp"
#include "conversions/status.hpp"
#include "conversions/units.hpp"
#include "conversions/version.hpp"
#include "plugins/builtin/builtin.hpp"
#include "plugins/registry/cell/cell.hpp"
#include "plugins/registry/cell/operating_point.hpp"
#include "plugins/registry/fit/assessment.hpp"
#include "plugins/registry/fit/calibration.hpp"
#include "plugins/registry/model/evaluator.hpp"
