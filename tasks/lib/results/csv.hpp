#pragma once

#include <cstdint>
#include <string>
#include <string_view>

namespace cellflow {

/// Text as one cell: quoted where CSV needs it, and with an apostrophe before what a spreadsheet would run as a
/// formula.
std::string csv_cell(std::string_view text);

/// Room enough to write any one number or time. What lies after its end may be overwritten.
inline constexpr std::size_t longest_number_text = 48;

/// Each writes at `out` and returns the end.
/// The shortest text that reads back to the same double.
char* write_number(char* out, double value);
/// The shortest exact decimal of the seconds: "1621.193".
char* write_seconds(char* out, std::int64_t time_ns);
/// ISO 8601 in UTC, with as many decimals as it takes: "2025-01-17T15:24:51.444Z".
char* write_date(char* out, std::int64_t time_ns);

/// A time as the result table has it.
std::string time_text(std::int64_t time_ns, bool dates);

}  // namespace cellflow
