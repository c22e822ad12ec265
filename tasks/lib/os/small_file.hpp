#pragma once

#include <filesystem>
#include <string_view>

namespace cellflow {

/// Replaces a small file in one step, so that a reader or a crash finds the old text or the new. Throws on failure.
void replace_file(const std::filesystem::path& file, std::string_view text);

}  // namespace cellflow
