#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace cellflow::cli {

/// The width that COLUMNS gives, or else that of the terminal. Nothing if standard output is no terminal.
std::optional<std::size_t> terminal_width();

struct ScreenLine {
    std::string text;
    std::string_view style;    ///< an ANSI code, or none
    bool is_sentence = false;  ///< it is broken into lines if it is too long; any other line is cut off
};

/// Standard output: a terminal, whose screen is redrawn in place, or anything else, which gets plain lines.
class Screen {
public:
    Screen();
    ~Screen();
    Screen(const Screen&) = delete;
    Screen& operator=(const Screen&) = delete;

    bool is_terminal() const { return is_terminal_; }
    bool has_room_for(const std::vector<ScreenLine>& lines) const;
    void show(const std::vector<ScreenLine>& lines) const;

private:
    bool is_terminal_;
    bool has_colour_;
};

}  // namespace cellflow::cli
