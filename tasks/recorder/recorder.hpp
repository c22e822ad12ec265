#pragma once

#include <filesystem>

namespace cellflow {

/// Records every stream and event of a running cell until it is told to stop. Throws if the file cannot be written.
/// A recorder that the supervisor has restarted keeps the first file, and writes NAME.1.mcap or the next free number.
void record(const std::filesystem::path& cell_file, std::filesystem::path file, bool overwrite);

}  // namespace cellflow
