#pragma once

#include <filesystem>

#include "tasks/recorder/rotating_recording.hpp"

namespace cellflow {

/// Records every stream and event of a running cell until it is told to stop. Throws if the file cannot be written.
/// A recorder that the supervisor has restarted keeps the earlier files, and begins the next part.
void record(const std::filesystem::path& cell_file, const std::filesystem::path& file, bool overwrite,
            const Rotation& rotation);

}  // namespace cellflow
