#pragma once

#include <filesystem>

namespace cellflow {

/// Runs a cell's hub until it is told to stop.
void run_hub(const std::filesystem::path& cell_file);

}  // namespace cellflow
