#pragma once

#include <cstdint>
#include <string>
#include <string_view>

namespace cellflow {

/// The version of the recording format that this release writes, which is also the newest version that it reads.
inline constexpr int recording_format = 1;

/// The information that a recording stores before its first frame.
struct RecordingHead {
    int format = recording_format;
    std::string version;  ///< the cellflow release that wrote the recording
    std::string cell_name;
    std::string cell_text;   ///< the cell file with its includes resolved; empty if that part of the recording is lost
    std::string id;          ///< the same in every part of one recording; empty in a recording of release 0.1
    std::uint64_t part = 0;  ///< counts from 0
};

/// The names under which the MCAP file stores the fields of RecordingHead.
namespace recording_names {
inline constexpr std::string_view library = "cellflow ";  ///< the version follows this prefix
inline constexpr std::string_view metadata = "cellflow";
inline constexpr std::string_view cell_file = "cell.toml";
inline constexpr const char* format = "format_version";
inline constexpr const char* version = "product_version";
inline constexpr const char* cell = "cell";
inline constexpr const char* id = "recording_id";
inline constexpr const char* part = "part";
}  // namespace recording_names

}  // namespace cellflow
