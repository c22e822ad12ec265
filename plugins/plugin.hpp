#pragma once

/// The API for writing a type of meter, source or sink: their interfaces, the registry, and the parts that the built-in
/// types share. Link the CMake target cellflow::cellflow. docs/plugins.md has an example.

#include "conversions/constants.hpp"
#include "conversions/elementary.hpp"
#include "conversions/error.hpp"
#include "conversions/table.hpp"
#include "plugins/meters/common/coefficient_fit.hpp"
#include "plugins/meters/common/discharge_curve.hpp"
#include "plugins/meters/common/dp_fluid.hpp"
#include "plugins/meters/common/expansion.hpp"
#include "plugins/meters/common/geometry.hpp"
#include "plugins/meters/common/pulse_meter.hpp"
#include "plugins/meters/common/reynolds_table.hpp"
#include "plugins/meters/common/thermal_growth.hpp"
#include "plugins/registry/fit/calibration.hpp"
#include "plugins/registry/fit/least_squares.hpp"
#include "plugins/registry/meter.hpp"
#include "plugins/registry/registry.hpp"
#include "plugins/registry/step_judge.hpp"
