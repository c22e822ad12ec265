#include "tasks/lib/formats/text/number.hpp"

#include <algorithm>

#include "conversions/text.hpp"

namespace cellflow {
namespace {

constexpr std::string_view decimal_digits = "0123456789";

bool all_digits(std::string_view text) { return text.find_first_not_of(decimal_digits) == text.npos; }

/// Returns the digits of a whole number without its thousands marks. Returns nothing if the marks are of different
/// kinds or in the wrong places.
std::optional<std::string> ungrouped(std::string_view whole) {
    const std::size_t lead = std::min(whole.find_first_not_of(decimal_digits), whole.size());
    std::string digits(whole.substr(0, lead));
    if (lead == whole.size()) return digits;
    const char group = whole[lead];
    if (lead == 0 || lead > 3 || whole[0] == '0' || std::string_view(".,' ").find(group) == whole.npos) return {};
    for (whole.remove_prefix(lead); !whole.empty(); whole.remove_prefix(4)) {
        if (whole.size() < 4 || whole[0] != group || !all_digits(whole.substr(1, 3))) return {};
        digits += whole.substr(1, 3);
    }
    return digits;
}

/// A quick test for a number such as 701.250. A log may have only such numbers, and is then searched to its end for a
/// cell that proves its decimal mark.
bool is_one_point_and_three_digits(std::string_view text) {
    if (text.starts_with('-')) text.remove_prefix(1);
    if (text.size() < 5 || text.size() > 7 || text[0] == '0' || text[text.size() - 4] != '.') return false;
    return std::ranges::count_if(text, [](char c) { return c >= '0' && c <= '9'; }) == std::ssize(text) - 1;
}

std::string in_ascii(std::string_view text) {
    std::string result(text);
    if (std::ranges::all_of(text, [](char c) { return (c & 0x80) == 0; })) return result;
    static constexpr std::pair<std::string_view, std::string_view> substitutes[] = {
        {"−", "-"}, {"\u00a0", " "}, {"\u202f", " "}, {"\u2009", " "}, {"’", "'"}, {"\xa0", " "}};
    for (const auto& [from, to] : substitutes) replace_all(result, from, to);
    // The full-width characters of East Asian keyboards start at U+FF01, and have the same order as ASCII.
    for (std::size_t at = 0; (at = result.find("\xEF\xBC", at)) != result.npos && at + 2 < result.size(); ++at) {
        result.replace(at, 3, 1, static_cast<char>(result[at + 2] - '\x81' + '!'));
    }
    return std::string(trimmed(result));
}

/// Rewrites a spreadsheet's "(1.5)" or "1.5-" as "-1.5". Text without a decimal mark is left unchanged, because such
/// text is more likely a column number or a range.
std::string with_leading_minus(std::string text, char mark) {
    if (text.find(mark) == text.npos) return text;
    if (text.starts_with('(') && text.ends_with(')')) return "-" + text.substr(1, text.size() - 2);
    return text.ends_with('-') ? "-" + text.substr(0, text.size() - 1) : text;
}

}  // namespace

std::optional<std::string> plain_number(std::string_view text, char mark) {
    constexpr std::size_t longest = 400;
    if (text.size() > longest) return std::nullopt;
    if (text.find_first_of(decimal_digits) == text.npos && text.find('\xEF') == text.npos) return std::nullopt;
    std::string ascii = with_leading_minus(in_ascii(text), mark);
    // Loggers with a fixed width put blanks between the sign and the digits.
    if (ascii.starts_with("- ") || ascii.starts_with("+ ")) ascii.erase(1, ascii.find_first_not_of(' ', 1) - 1);
    const std::size_t start = ascii.starts_with('-') || ascii.starts_with('+') ? 1 : 0;
    const std::size_t exponent = std::min(ascii.find_first_of("eE"), ascii.size());
    const std::size_t end = std::min(ascii.find(mark), exponent);
    const std::optional<std::string> whole = ungrouped(std::string_view(ascii).substr(start, end - start));
    if (!whole || (whole->size() != end - start && exponent != ascii.size())) return std::nullopt;
    std::string plain = ascii.substr(0, start) + *whole + ascii.substr(end);
    if (end < exponent) plain[start + whole->size()] = '.';
    Decimal number;
    return read_decimal(plain, '.', number) ? std::optional(plain) : std::nullopt;
}

std::optional<MarkEvidence> mark_evidence(std::string_view text) {
    if (Decimal number; read_decimal(text, '\0', number)) return MarkEvidence{};
    if (is_one_point_and_three_digits(text)) return MarkEvidence{.doubtful = '.'};
    const auto with_point = plain_number(text, '.');
    const auto with_comma = plain_number(text, ',');
    if (!with_point && !with_comma) return std::nullopt;
    if (with_point == with_comma) return MarkEvidence{};
    if (with_point && with_comma) return MarkEvidence{.doubtful = text.find(',') != text.npos ? ',' : '.'};
    // Groups of digits alone do not prove a decimal mark: 192.168.100.200 is not a number.
    const char mark = with_point ? '.' : ',';
    return MarkEvidence{.proven = text.find(mark) != text.npos ? mark : '\0'};
}

bool is_failure_mark(std::string_view text) {
    static constexpr std::string_view words[] = {
        "nan",  "nan(ind)", "inf",       "infinity",  "∞",          "na",         "n/a",         "n.a.",
        "null", "none",     "burnout",   "over",      "under",      "overload",   "ovld",        "ol",
        "ovr",  "overflow", "underflow", "overrange", "underrange", "over range", "under range", "out of range",
        "open", "error",    "err",       "fail",      "fault",      "invalid",    "bad",         "#n/a",
        "#nv",  "#name?",   "1.#inf",    "1.#ind",    "1.#qnan"};
    constexpr std::size_t longest = 16;
    if (text.empty() || text.size() > longest) return false;
    if (text.find_first_not_of("-+*#?") == text.npos || (text[0] == '#' && text.back() == '!')) return true;
    if (text[0] == '-' || text[0] == '+') text.remove_prefix(1);
    return std::ranges::find(words, lowered(text)) != std::end(words);
}

}  // namespace cellflow
