#pragma once

#include <filesystem>
#include <string>

namespace cellflow {

/// Runs the sources on one line, or one sink, until the process is asked to stop or a reload removes them.
/// `name` is one of `Cell::link_processes`.
void run_link(const std::filesystem::path& cell_file, const std::string& name);

}  // namespace cellflow
