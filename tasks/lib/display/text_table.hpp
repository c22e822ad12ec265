#pragma once

#include <string>
#include <string_view>
#include <vector>

/// Tables for people, before they are laid out in a terminal or on a page.
namespace cellflow {

using TextRows = std::vector<std::vector<std::string>>;

struct TextTable {
    TextRows rows;
    std::size_t headings = 1;  ///< how many of the first rows are headings
};

/// The width of UTF-8 text in a terminal. Every character counts as one column.
std::size_t width_of(std::string_view text);

/// The width of the rows, with two spaces between their columns.
std::size_t width_of(const TextRows& rows);

/// For each cell, by how many digits it must be indented so that the decimal points of its column line up. It is -1 for
/// a cell that is not in a column of numbers. The first column holds names.
std::vector<std::vector<int>> decimal_indents(const TextRows& rows);

/// Cuts a table that is too wide into several, which all begin with its first column. A last column "status" may be
/// longer.
std::vector<TextTable> cut_to_width(const TextTable& table, std::size_t width);

/// Breaks a line that is too long, after a sentence if it can, and indents what follows.
std::string wrapped(std::string_view line, std::size_t width);

}  // namespace cellflow
