#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace cellflow {

/// The name and unit in a column's header.
struct Heading {
    std::string name;
    std::string unit;
    std::string whole;  ///< the name and unit together, as they were written
};

/// Splits a header cell such as "dp [Pa]" or "Flow (ml/min)" into name and unit. The text must be UTF-8.
Heading read_heading(std::string_view text);

/// Returns the unit in a cell of a units row, without enclosing brackets.
std::string read_unit(std::string_view text);

/// Whether a cell is in brackets, or is a known unit.
bool looks_like_unit(std::string_view text);

/// The first cell of a header without the `#` or `%` that marks its line as a comment.
std::string_view uncommented(std::string_view text);

/// Whether loggers use this heading for their time column: "Time", "TimeStamp", "X_Value", "elapsed_ms".
bool names_time(const Heading& heading);

/// Whether the heading may be that of one of several clocks: "Time_fuel", "Zeit 2".
bool begins_with_time_word(const Heading& heading);

/// "#7" names the seventh of `count` columns. Returns its index.
std::optional<std::size_t> place_named_by(std::string_view name, std::size_t count);

/// Returns the unit of a time column: the heading's unit, or else the unit that ends its name ("time_ms"), or else "".
std::string time_unit_of(const Heading& heading);

}  // namespace cellflow
