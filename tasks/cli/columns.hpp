#pragma once

#include <string>
#include <string_view>

#include "tasks/lib/display/text_table.hpp"

namespace cellflow::cli {

using Rows = TextRows;

/// Rows as lines with their cells in columns, and their numbers lined up at the decimal point. Every cell is made safe
/// for a terminal.
std::string in_columns(const Rows& rows, std::string_view indent = "");

/// A value with seven digits and its unit, for commands whose figures are held against a calculation by hand.
std::string figure(double value, std::string_view unit = "");

}  // namespace cellflow::cli
