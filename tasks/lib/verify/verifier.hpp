#pragma once

#include <filesystem>

#include "plugins/registry/cell/cell.hpp"
#include "tasks/lib/verify/comparison.hpp"

namespace cellflow {

struct VerifyOptions {
    std::vector<std::string> parts;  ///< of one recording

    /// A cell to recompute with, in place of the recorded one.
    std::shared_ptr<const Cell> other_cell;

    /// The folder of the recorded cell's plugins. If no folder is given, no plugin is loaded, because a plugin library
    /// runs with the user's rights.
    std::optional<std::filesystem::path> plugin_folder;
};

struct Verification {
    std::vector<std::pair<std::string, Comparison::Outcome>> meters;
    std::vector<std::string> problems;  ///< what the recording has lost
    std::string recorded_version;       ///< the release that made the recording
};

/// Recomputes a recording, and compares the results with the recorded results. With the recorded cell, each task gets
/// exactly the input that it got live, including other tasks' recorded results and all events. Even the rows around a
/// crash are therefore reproduced.
Verification verify(const VerifyOptions& options);

}  // namespace cellflow
