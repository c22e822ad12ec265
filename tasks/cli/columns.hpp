#pragma once

#include <string>
#include <vector>

namespace cellflow::cli {

using Rows = std::vector<std::vector<std::string>>;

/// The width of UTF-8 text in a terminal. Every character counts as one column.
std::size_t width_of(std::string_view text);

/// Rows as lines with their cells in columns. Every cell is made safe for a terminal.
std::string in_columns(const Rows& rows, std::string_view indent = "");

/// A value as people read it: seven digits and its unit; "-" for NaN.
std::string figure(double value, std::string_view unit = "");

}  // namespace cellflow::cli
