#include "tasks/cli/columns.hpp"

#include <algorithm>

#include "conversions/text.hpp"
#include "tasks/lib/display/number_text.hpp"

namespace cellflow::cli {

std::string in_columns(const Rows& rows, std::string_view indent) {
    const auto indents = decimal_indents(rows);
    Rows cells = rows;
    std::vector<std::size_t> widths;
    for (std::size_t r = 0; r < cells.size(); ++r) {
        std::vector<std::string>& row = cells[r];
        widths.resize(std::max(widths.size(), row.size()));
        for (std::size_t i = 0; i < row.size(); ++i) {
            row[i] = std::string(std::max(indents[r][i], 0), ' ') + printable(row[i]);
            // A row's last cell is not padded, so it does not widen its column.
            if (i + 1 < row.size()) widths[i] = std::max(widths[i], width_of(row[i]));
        }
    }
    std::string text;
    for (const auto& row : cells) {
        std::string line(indent);
        for (std::size_t i = 0; i < row.size(); ++i)
            line += row[i] + std::string(i + 1 < row.size() ? widths[i] + 2 - width_of(row[i]) : 0, ' ');
        text += line.substr(0, line.find_last_not_of(' ') + 1) + "\n";
    }
    return text;
}

std::string figure(double value, std::string_view unit) { return value_text(value, unit, {.digits = 7}); }

}  // namespace cellflow::cli
