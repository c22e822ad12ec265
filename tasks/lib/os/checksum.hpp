#pragma once

#include <filesystem>
#include <optional>
#include <string>

namespace cellflow {

/// A file's SHA-256, as `sha256sum` prints it. Nothing for a pipe or a file that cannot be read.
std::optional<std::string> sha256_of(const std::filesystem::path& file);

}  // namespace cellflow
