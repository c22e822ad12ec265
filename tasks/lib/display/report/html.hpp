#pragma once

#include <string>
#include <vector>

/// These functions build a self-contained HTML page for printing and filing, with no script and no external resources.
/// They escape every argument as plain text, except the arguments named `markup`.
namespace cellflow::report {

std::string escaped(std::string_view text);

std::string heading(std::string_view text);
std::string paragraph(std::string_view text);
std::string listing(std::string_view text);

/// Returns an HTML table. The first row is the heading; an empty first row gives a table without a heading.
std::string table(const std::vector<std::vector<std::string>>& rows);

std::string section(const std::string& markup);
std::string page(std::string_view title, const std::string& markup);

}  // namespace cellflow::report
