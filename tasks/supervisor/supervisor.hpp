#pragma once

#include <filesystem>
#include <string>
#include <vector>

namespace cellflow {

struct RunOptions {
    std::filesystem::path cell_file;

    /// The commands of the recorder and of the web page's server; empty for none.
    std::vector<std::string> recorder;
    std::vector<std::string> web;
};

/// Starts a cell's processes and keeps them running until it is told to stop. Returns the exit status.
int supervise(const RunOptions& options);

}  // namespace cellflow
