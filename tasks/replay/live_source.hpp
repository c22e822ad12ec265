#pragma once

#include <cstdint>
#include <filesystem>
#include <string>

namespace cellflow {

/// Publishes a text log's rows as they come, as a data-acquisition system would: they count towards saved totals, and
/// no consumer is waited for. Returns the number of rows.
std::uint64_t publish_live(const std::filesystem::path& cell_file, const std::string& log);

}  // namespace cellflow
