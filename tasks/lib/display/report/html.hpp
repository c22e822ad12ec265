#pragma once

#include <string>
#include <vector>

/// Pieces of a page that stands alone, to print and file: no script, and nothing from elsewhere.
/// Every argument is text, but for those named `markup`.
namespace cellflow::report {

std::string escaped(std::string_view text);

std::string heading(std::string_view text);
std::string paragraph(std::string_view text);
std::string listing(std::string_view text);

/// The first row is the heading, unless it is empty.
std::string table(const std::vector<std::vector<std::string>>& rows);

std::string section(const std::string& markup);
std::string page(std::string_view title, const std::string& markup);

}  // namespace cellflow::report
