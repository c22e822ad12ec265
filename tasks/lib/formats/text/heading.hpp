#pragma once

#include <string>
#include <string_view>

namespace cellflow {

/// What stands at the head of a column.
struct Heading {
    std::string name;
    std::string unit;
    std::string whole;  ///< both, as they were written
};

/// Parts "dp [Pa]" and "Flow (ml/min)". The text must be UTF-8.
Heading read_heading(std::string_view text);

/// A cell of a units row, without any brackets.
std::string read_unit(std::string_view text);

/// Whether a cell is in brackets, or is a unit that the table knows.
bool looks_like_unit(std::string_view text);

/// The first cell of a header without the `#` or `%` that marks its line as a comment.
std::string_view uncommented(std::string_view text);

/// Whether loggers give this name to their time: "Time", "TimeStamp", "X_Value", "elapsed_ms".
bool names_time(const Heading& heading);

/// The unit of a time column: its own, or that which ends its name ("time_ms"); else empty.
std::string time_unit_of(const Heading& heading);

}  // namespace cellflow
