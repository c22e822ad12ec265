#pragma once

#include "tasks/cli/subcommand.hpp"
#include "tasks/recorder/rotating_recording.hpp"

/// The options for a recording in parts, which `run` and `record` share.
namespace cellflow::cli {

std::vector<Parameter> with_rotation_parameters(std::vector<Parameter> parameters);

/// Throws InputError.
Rotation rotation_of(const Arguments& arguments);

/// The options as they were given, to pass on to a recorder.
std::vector<std::string> rotation_arguments(const Arguments& arguments);

}  // namespace cellflow::cli
