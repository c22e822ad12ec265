#pragma once

#include <string>
#include <vector>

namespace cellflow {

/// The `main` of a task's executable: `PROGRAM CELL [TASK]`. It runs the meters of that task, by default the one
/// named `default_task`, until it is told to stop.
int task_main(const std::string& default_task, int argc, const char* const* argv);

/// The command that runs a task: the executable of its name, if it has one, and else the general one.
std::vector<std::string> task_command(const std::string& task, const std::string& cell_file);

}  // namespace cellflow
