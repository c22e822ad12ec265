#pragma once

#include <string>
#include <string_view>

namespace cellflow {

/// The newest layout of recordings: what this release writes, and the last that it reads.
inline constexpr int recording_format = 1;

/// What a recording says of itself before its first frame.
struct RecordingHead {
    int format = recording_format;
    std::string version;  ///< of the release that wrote it
    std::string cell_name;
    std::string cell_text;  ///< with its includes resolved; empty if that part of the file is lost
};

/// Where those lie in the MCAP file.
namespace recording_names {
inline constexpr std::string_view library = "cellflow ";  ///< and the version
inline constexpr std::string_view metadata = "cellflow";
inline constexpr std::string_view cell_file = "cell.toml";
inline constexpr const char* format = "format_version";
inline constexpr const char* version = "product_version";
inline constexpr const char* cell = "cell";
}  // namespace recording_names

}  // namespace cellflow
