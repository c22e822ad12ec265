#pragma once

#include <filesystem>

#include "plugins/registry/cell/cell.hpp"
#include "tasks/lib/verify/comparison.hpp"

namespace cellflow {

struct VerifyOptions {
    std::string recording;

    /// A cell to recompute with, in place of the recorded one.
    std::shared_ptr<const Cell> other_cell;

    /// Where the recorded cell's plugins lie. Without it none is loaded, since a library runs with the user's rights.
    std::optional<std::filesystem::path> plugin_folder;
};

struct Verification {
    std::vector<std::pair<std::string, Comparison::Outcome>> meters;
    std::vector<std::string> problems;  ///< what the recording has lost
};

/// Recomputes a recording and compares. With the recorded cell, each task is given exactly what it was given live,
/// other tasks' recorded results and all events included; so even the rows around a crash come out as they did.
Verification verify(const VerifyOptions& options);

}  // namespace cellflow
