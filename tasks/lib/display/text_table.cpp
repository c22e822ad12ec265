#include "tasks/lib/display/text_table.hpp"

#include <algorithm>
#include <optional>

namespace cellflow {
namespace {

/// The characters before the decimal point, if the cell begins with a number.
std::optional<int> whole_digits(std::string_view cell) {
    const std::string_view number = cell.substr(0, cell.find_first_of(" /"));
    const std::size_t sign = number.starts_with('-') || number.starts_with('+') ? 1 : 0;
    const std::size_t end = std::min(number.find_first_not_of("0123456789", sign), number.size());
    const bool is_number = end > sign && (end == number.size() || number[end] == '.' || number[end] == 'e') &&
                           number.find_first_not_of("0123456789.e+-") == number.npos;
    return is_number ? std::optional(static_cast<int>(end)) : std::nullopt;
}

/// The most digits before a decimal point. Nothing if there is text beneath the column's first number.
std::optional<int> widest_number(const TextRows& rows, std::size_t column) {
    std::optional<int> widest;
    for (const std::vector<std::string>& row : rows) {
        const std::string_view cell = column < row.size() ? std::string_view(row[column]) : "";
        if (const std::optional<int> digits = whole_digits(cell)) {
            widest = std::max(widest.value_or(0), *digits);
        } else if (widest && !cell.empty() && cell != "-" && !cell.starts_with("bad") && cell != "no bound") {
            return std::nullopt;
        }
    }
    return widest;
}

std::size_t column_count(const TextRows& rows) {
    std::size_t count = 0;
    for (const std::vector<std::string>& row : rows) count = std::max(count, row.size());
    return count;
}

/// With the two spaces that follow each column.
std::vector<std::size_t> column_widths(const TextRows& rows) {
    const auto indents = decimal_indents(rows);
    std::vector<std::size_t> widths(column_count(rows));
    for (std::size_t r = 0; r < rows.size(); ++r) {
        for (std::size_t c = 0; c < rows[r].size(); ++c)
            widths[c] = std::max(widths[c], width_of(rows[r][c]) + std::max(indents[r][c], 0) + 2);
    }
    return widths;
}

}  // namespace

std::size_t width_of(std::string_view text) {
    return std::ranges::count_if(text, [](char c) { return (static_cast<unsigned char>(c) & 0xc0) != 0x80; });
}

std::size_t width_of(const TextRows& rows) {
    std::size_t sum = 0;
    for (const std::size_t width : column_widths(rows)) sum += width;
    return std::max<std::size_t>(sum, 2) - 2;
}

std::vector<std::vector<int>> decimal_indents(const TextRows& rows) {
    std::vector<std::vector<int>> indents;
    for (const std::vector<std::string>& row : rows) indents.emplace_back(row.size(), -1);
    for (std::size_t column = 1, count = column_count(rows); column < count; ++column) {
        const std::optional<int> widest = widest_number(rows, column);
        for (std::size_t r = 0; widest && r < rows.size(); ++r) {
            if (column >= rows[r].size()) continue;
            const std::optional<int> digits = rows[r][column] == "-" ? 1 : whole_digits(rows[r][column]);
            if (digits) indents[r][column] = *widest - *digits;
        }
    }
    return indents;
}

std::vector<TextTable> cut_to_width(const TextTable& table, std::size_t width) {
    const std::vector<std::size_t> widths = column_widths(table.rows);
    std::vector<TextTable> parts;
    std::size_t used = 0;
    for (std::size_t column = 1; column < widths.size(); ++column) {
        // A status never gets a table of its own. It needs room only for its first word.
        const std::size_t to_status = table.rows[0].back() == "status" ? widths.size() - 1 - column : widths.size();
        const std::size_t needed = widths[column] + (to_status == 1 ? std::min<std::size_t>(widths.back(), 11) : 0);
        if (parts.empty() || (to_status > 0 && used + needed > width + 2)) {
            TextTable& part = parts.emplace_back(TextTable{{}, table.headings});
            for (const std::vector<std::string>& row : table.rows) part.rows.push_back({row.at(0)});
            used = widths[0];
        }
        used += widths[column];
        for (std::size_t r = 0; r < table.rows.size(); ++r)
            parts.back().rows[r].push_back(column < table.rows[r].size() ? table.rows[r][column] : "");
    }
    return parts.empty() ? std::vector{table} : parts;
}

std::string wrapped(std::string_view line, std::size_t width) {
    std::string text;
    for (std::size_t room = width; width_of(line) > room; room = std::max<std::size_t>(width, 3) - 2) {
        const std::string_view fits = line.substr(0, room + 1);
        std::size_t space = fits.rfind(' ');
        for (const std::string_view mark : {", ", "; ", ". "}) {
            if (const std::size_t at = fits.rfind(mark); at != fits.npos && at > room / 3) space = at + 1;
        }
        if (space == fits.npos || space == 0) space = line.find(' ', 1);
        if (space == line.npos) break;
        text += std::string(line.substr(0, space)) + "\n  ";
        line.remove_prefix(space + 1);
    }
    return text + std::string(line);
}

}  // namespace cellflow
