#pragma once

#include <string>

namespace cellflow {

/// The `main` of a task's executable: `PROGRAM CELL [TASK]`. It runs the meters of that task, by default the one
/// named `default_task`, until it is told to stop.
int task_main(const std::string& default_task, int argc, const char* const* argv);

}  // namespace cellflow
