#pragma once

#include <string>

#include "tasks/lib/display/text_table.hpp"

/// These functions build a self-contained HTML page for printing and filing, with no script and no external resources.
/// They escape every argument as plain text, except the arguments named `markup`.
namespace cellflow::report {

/// How many characters of a table fit across A4 and Letter.
inline constexpr std::size_t page_width = 100;

std::string escaped(std::string_view text);

std::string heading(std::string_view text);
std::string subheading(std::string_view text);
std::string paragraph(std::string_view text);
std::string listing(std::string_view text);
std::string small_print(std::string_view text);

/// A framed line that stands out. `state` is "good", "uncertain" or "bad".
std::string banner(std::string_view state, std::string_view title, std::string_view text);

/// The first `headings` rows are headings. An empty first row gives a table without a heading. Numbers line up at their
/// decimal point, and a cell that reports a failure or a doubt is in colour.
std::string table(const TextRows& rows, std::size_t headings = 1);

/// Lays small charts out in a row.
std::string side_by_side(const std::string& markup);

/// In print, what follows begins on a new page.
inline constexpr std::string_view page_break = "<div class=\"page-break\"></div>\n";

std::string section(const std::string& markup);
std::string page(std::string_view title, const std::string& markup);

}  // namespace cellflow::report
