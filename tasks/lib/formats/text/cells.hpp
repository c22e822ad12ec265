#pragma once

#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "tasks/lib/formats/text/line_reader.hpp"

namespace cellflow {

/// The separator value that stands for any run of spaces and tabs.
inline constexpr char blanks = ' ';

/// A line's cells, without their quotes and outer blanks. Empty cells at the end of the line are left out.
using Cells = std::span<const std::string_view>;

/// Returns the cell in `column`, or an empty cell if the row is too short.
inline std::string_view cell_at(Cells cells, std::size_t column) {
    return column < cells.size() ? cells[column] : std::string_view();
}

class CellSplitter {
public:
    explicit CellSplitter(char separator) : separator_(separator) {}

    /// Splits a line into cells. The cells are valid until the next call, and only while the line's text is valid.
    Cells split(const Line& line);

    /// Whether a quote in the last line was left open, so that the cells after the quote could not be separated.
    bool quote_left_open() const { return quote_left_open_; }

private:
    void split_plain(std::string_view text);
    void split_general(std::string_view text);
    std::string_view take_quoted(std::string_view& text);
    std::size_t cell_length(std::string_view text) const;

    char separator_;
    std::vector<std::string_view> cells_;
    std::string unquoted_;
    bool quote_left_open_ = false;
};

/// Prepares text for a message: converts the text to UTF-8, makes it safe to print, and shortens it if it is long.
std::string excerpt(std::string_view text);

}  // namespace cellflow
