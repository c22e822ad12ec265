#pragma once

#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "tasks/lib/formats/text/line_reader.hpp"

namespace cellflow {

/// As a separator, any run of spaces and tabs.
inline constexpr char blanks = ' ';

/// A line's cells, without their quotes and outer blanks, and without the empty ones at its end.
using Cells = std::span<const std::string_view>;

/// The cell in a column, which is empty where the row is shorter.
inline std::string_view cell_at(Cells cells, std::size_t column) {
    return column < cells.size() ? cells[column] : std::string_view();
}

class CellSplitter {
public:
    explicit CellSplitter(char separator) : separator_(separator) {}

    /// The result is valid until the next call, and as long as the line.
    Cells split(const Line& line);

    /// Whether a quote in the last line was left open, so that its later cells could not be told apart.
    bool quote_left_open() const { return quote_left_open_; }

private:
    void split_plain(std::string_view text);
    void split_with_care(std::string_view text);
    std::string_view take_quoted(std::string_view& text);
    std::size_t cell_length(std::string_view text) const;

    char separator_;
    std::vector<std::string_view> cells_;
    std::string unquoted_;
    bool quote_left_open_ = false;
};

/// For a message: in UTF-8, safe to print, and cut if it is long.
std::string excerpt(std::string_view text);

}  // namespace cellflow
