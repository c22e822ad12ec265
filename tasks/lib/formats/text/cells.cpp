#include "tasks/lib/formats/text/cells.hpp"

#include <algorithm>

#include "conversions/text.hpp"

namespace cellflow {
namespace {

/// Whether `c` is a space or a control character. Control characters count as padding because fixed-width exports pad
/// with NUL, and DOS ends a file with Ctrl-Z.
bool is_padding(char c) { return static_cast<unsigned char>(c) <= ' '; }

std::string_view unpadded(const char* first, const char* last) {
    while (first != last && is_padding(*first)) ++first;
    while (first != last && is_padding(last[-1])) --last;
    return {first, last};
}

/// Returns the length of the first cell in text that is separated by blanks. A unit in brackets, or the AM or PM of a
/// time, belongs to the word before it.
std::size_t word_length(std::string_view text) {
    const auto end_of = [&](std::size_t start) {
        const bool bracket = text[start] == '[' || text[start] == '(';
        const std::size_t closer = bracket ? text.find(text[start] == '[' ? ']' : ')', start) : start;
        return std::min(text.find_first_of(" \t", closer), text.size());
    };
    const std::size_t end = end_of(0);
    const std::size_t next = text.find_first_not_of(" \t", end);
    if (next == text.npos || text[end - 1] == ']' || text[end - 1] == ')') return end;
    if (text[next] == '[' || text[next] == '(') return end_of(next);
    const std::string_view word = text.substr(next, end_of(next) - next);
    return (word == "AM" || word == "PM") && text.find(':') < end ? next + word.size() : end;
}

}  // namespace

Cells CellSplitter::split(const Line& line) {
    cells_.clear();
    quote_left_open_ = false;
    if (line.has_quotes || separator_ == blanks) {
        split_general(line.text);
    } else {
        split_plain(line.text);
    }
    while (!cells_.empty() && cells_.back().empty()) cells_.pop_back();
    return cells_;
}

void CellSplitter::split_plain(std::string_view text) {
    while (true) {
        const std::size_t length = std::min(text.find(separator_), text.size());
        const std::string_view cell = unpadded(text.data(), text.data() + length);
        cells_.emplace_back(cell.data(), cell.size());
        if (length == text.size()) return;
        text.remove_prefix(length + 1);
    }
}

std::size_t CellSplitter::cell_length(std::string_view text) const {
    return separator_ == blanks ? word_length(text) : std::min(text.find(separator_), text.size());
}

void CellSplitter::split_general(std::string_view text) {
    unquoted_.clear();
    // Reserving prevents reallocation, so the cells that point into `unquoted_` stay valid.
    unquoted_.reserve(text.size());
    while (true) {
        while (!text.empty() && is_padding(text[0]) && (text[0] != separator_ || separator_ == blanks)) {
            text.remove_prefix(1);
        }
        if (text.empty()) return;
        const std::string_view cell = text[0] == '"' ? take_quoted(text) : text.substr(0, cell_length(text));
        if (cell.data() == text.data()) text.remove_prefix(cell.size());
        cells_.push_back(unpadded(cell.data(), cell.data() + cell.size()));
        text.remove_prefix(std::min<std::size_t>(1, text.size()));
    }
}

/// Consumes a cell that starts with a quote, up to its separator. Text after the closing quote is part of the cell.
std::string_view CellSplitter::take_quoted(std::string_view& text) {
    const std::size_t start = unquoted_.size();
    bool quoted = true;
    for (text.remove_prefix(1); !text.empty(); text.remove_prefix(1)) {
        if (!quoted && (text[0] == separator_ || (separator_ == blanks && text[0] == '\t'))) break;
        if (!quoted || text[0] != '"') {
            unquoted_ += text[0];
        } else if (text.starts_with("\"\"")) {
            unquoted_ += '"';
            text.remove_prefix(1);
        } else {
            quoted = false;
        }
    }
    quote_left_open_ = quoted;
    return std::string_view(unquoted_).substr(start);
}

std::string excerpt(std::string_view text) {
    constexpr std::size_t longest = 60;
    std::size_t length = std::min(text.size(), longest);
    while (length > 0 && length < text.size() && (text[length] & 0xc0) == 0x80) --length;
    std::string shown = as_utf8(text.substr(0, length));
    std::ranges::replace(shown, '\t', ' ');
    return printable(shown) + (length < text.size() ? "..." : "");
}

}  // namespace cellflow
