#pragma once

#include <cstdint>
#include <string>
#include <string_view>

#include "proto/frame.hpp"

namespace cellflow {

/// Returns the text as one CSV cell, quoted where CSV needs quotes. An apostrophe is put before text that a spreadsheet
/// would run as a formula.
std::string csv_cell(std::string_view text);

/// "dp [Pa]", or the bare name of a column that has no unit.
inline std::string heading_of(const Column& column) {
    return column.unit.empty() ? column.name : column.name + " [" + column.unit + "]";
}
inline std::string time_heading(bool dates) { return dates ? "time" : "time [s]"; }

/// The buffer size that is enough for any one number or time. The `write_` functions may also overwrite the bytes of
/// the buffer that follow the text.
inline constexpr std::size_t longest_number_text = 48;

/// Each `write_` function writes at `out`, and returns the end of the text. `write_number` writes the shortest text
/// that reads back to the same double.
char* write_number(char* out, double value);
/// Writes the time in seconds, as the shortest exact decimal: "1621.193".
char* write_seconds(char* out, std::int64_t time_ns);
/// Writes the time as ISO 8601 in UTC, with as many decimals as are needed: "2025-01-17T15:24:51.444Z".
char* write_date(char* out, std::int64_t time_ns);

/// Returns a time in the format of the result table.
std::string time_text(std::int64_t time_ns, bool dates);

}  // namespace cellflow
