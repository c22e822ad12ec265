#include "tasks/cli/screen.hpp"

#include <fmt/format.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include <cstdlib>
#include <sstream>

#include "tasks/lib/display/text_table.hpp"
#include "tasks/lib/os/process.hpp"

namespace cellflow::cli {
namespace {

bool is_set(const char* variable, std::string_view unless = "") {
    const char* value = std::getenv(variable);
    return value != nullptr && *value != 0 && value != unless;
}

winsize terminal_size() {
    winsize size{};
    const bool is_known = ioctl(STDOUT_FILENO, TIOCGWINSZ, &size) == 0 && size.ws_col > 1 && size.ws_row > 0;
    return is_known ? size : winsize{24, 80};
}

std::string cut_off(const std::string& text, std::size_t width) {
    if (width_of(text) <= width) return text;
    std::size_t end = 0;
    while (width_of(std::string_view(text).substr(0, end + 1)) < width) ++end;
    return text.substr(0, end) + "…";
}

std::vector<ScreenLine> fitted(const std::vector<ScreenLine>& lines, std::size_t width) {
    std::vector<ScreenLine> result;
    for (const ScreenLine& line : lines) {
        std::istringstream parts((line.is_sentence ? wrapped(line.text, width) : line.text) + "\n");
        for (std::string part; std::getline(parts, part);) result.push_back({cut_off(part, width), line.style});
    }
    return result;
}

}  // namespace

std::optional<std::size_t> terminal_width() {
    const char* columns = std::getenv("COLUMNS");
    if (const std::size_t given = columns != nullptr ? std::strtoul(columns, nullptr, 10) : 0; given > 0) return given;
    return isatty(STDOUT_FILENO) != 0 ? std::optional<std::size_t>(terminal_size().ws_col) : std::nullopt;
}

Screen::Screen()
    : is_terminal_(isatty(STDOUT_FILENO) != 0 && is_set("TERM", "dumb")), has_colour_(!is_set("NO_COLOR")) {
    if (is_terminal_) print_now("\x1b[?1049h\x1b[?25l");  // the alternate screen, with no cursor
}

Screen::~Screen() {
    if (is_terminal_) std::fputs("\x1b[?25h\x1b[?1049l", stdout);
}

bool Screen::has_room_for(const std::vector<ScreenLine>& lines) const {
    const winsize size = terminal_size();
    return !is_terminal_ || fitted(lines, size.ws_col - 1).size() <= size.ws_row;
}

void Screen::show(const std::vector<ScreenLine>& lines) const {
    std::string text;
    if (!is_terminal_) {
        for (const ScreenLine& line : lines) text += line.text + "\n";
        return print_now(text + "\n");
    }
    const winsize size = terminal_size();
    std::vector<ScreenLine> shown = fitted(lines, size.ws_col - 1);
    if (shown.size() > size.ws_row) {
        const ScreenLine notice{fmt::format("({} more lines)", shown.size() - size.ws_row + 1)};
        shown.resize(size.ws_row);
        shown.back() = notice;
    }
    for (const ScreenLine& line : shown) {
        if (!text.empty()) text += "\n";
        const bool is_styled = has_colour_ && !line.style.empty();
        text += "\x1b[2K" + (is_styled ? fmt::format("\x1b[{}m{}\x1b[0m", line.style, line.text) : line.text);
    }
    print_now("\x1b[H" + text + "\x1b[J");
}

}  // namespace cellflow::cli
