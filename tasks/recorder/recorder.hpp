#pragma once

#include <filesystem>

namespace cellflow {

/// Records every stream and event of a running cell until it is told to stop. Throws if the file cannot be written.
/// One that the supervisor has restarted leaves the first file alone, and begins NAME.1.mcap or the next free number.
void record(const std::filesystem::path& cell_file, std::filesystem::path file, bool overwrite);

}  // namespace cellflow
