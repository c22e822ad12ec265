#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace cellflow {

/// Protobuf refuses a whole message if one of its strings is not UTF-8, and programs on Windows often send "°C" in
/// Latin-1. This returns the encoded frame with each such column name and unit converted; or nothing, if the bytes are
/// not Protobuf at all.
std::optional<std::string> with_columns_in_utf8(std::string_view frame);

}  // namespace cellflow
