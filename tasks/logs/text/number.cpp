#include "tasks/logs/text/number.hpp"

#include <algorithm>
#include <charconv>
#include <limits>

#include "conversions/text.hpp"

namespace cellflow {
namespace {

constexpr std::string_view decimal_digits = "0123456789";
constexpr int most_digits = 19;

constexpr unsigned digit_value(char c) { return static_cast<unsigned char>(c) - unsigned{'0'}; }

bool all_digits(std::string_view text) { return text.find_first_not_of(decimal_digits) == text.npos; }

/// Adds what follows the digits, such as "E+05", to `exponent`.
bool read_exponent(std::string_view text, int& exponent) {
    if (text[0] != 'e' && text[0] != 'E') return false;
    text.remove_prefix(1);
    const bool negative = text.starts_with('-');
    if (negative || text.starts_with('+')) text.remove_prefix(1);
    int power = 0;
    for (const char c : text) {
        if (digit_value(c) > 9) return false;
        power = std::min(power * 10 + static_cast<int>(digit_value(c)), 10'000'000);
    }
    exponent += negative ? -power : power;
    return !text.empty();
}

/// Of digits that are too many for 64 bits, keeps the leading ones.
void keep_leading_digits(std::string_view mantissa, Decimal& number) {
    number.digits = 0;
    int kept = 0;
    for (const char c : mantissa) {
        if (digit_value(c) > 9) continue;
        if (kept == most_digits) {
            ++number.exponent;
        } else {
            number.digits = number.digits * 10 + digit_value(c);
            kept += number.digits != 0 ? 1 : 0;
        }
    }
}

[[gnu::always_inline]] inline bool scan_decimal(std::string_view text, char mark, Decimal& number) {
    const char* at = text.data();
    const char* const end = at + text.size();
    const bool negative = at != end && *at == '-';
    if (at != end && (negative || *at == '+')) ++at;
    std::uint64_t digits = 0;
    const auto take_digits = [&] {
        const char* const first = at;
        for (; at != end && digit_value(*at) <= 9; ++at) digits = digits * 10 + digit_value(*at);
        return static_cast<int>(at - first);
    };
    const char* const mantissa = at;
    const int whole = take_digits();
    int decimals = 0;
    if (at != end && *at == mark && mark != '\0') {
        ++at;
        decimals = take_digits();
    }
    number = {digits, -decimals, negative};
    if (whole + decimals > most_digits) keep_leading_digits({mantissa, at}, number);
    return whole + decimals > 0 && (at == end || read_exponent({at, end}, number.exponent));
}

double nearest_double(std::string_view text, char mark, const Decimal& number) {
    thread_local std::string pointed;
    if (mark == ',') {
        pointed = text;
        std::ranges::replace(pointed, ',', '.');
        text = pointed;
    }
    if (text[0] == '+') text.remove_prefix(1);
    double value = 0;
    const bool in_range = std::from_chars(text.data(), text.data() + text.size(), value).ec == std::errc{};
    return in_range || number.exponent < 0 ? value : std::numeric_limits<double>::infinity();
}

/// Without its thousands marks, if it has one kind, in their proper places.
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

std::string in_ascii(std::string_view text) {
    std::string result(text);
    if (std::ranges::all_of(text, [](char c) { return (c & 0x80) == 0; })) return result;
    static constexpr std::pair<std::string_view, std::string_view> substitutes[] = {
        {"−", "-"}, {"\u00a0", " "}, {"\u202f", " "}, {"\u2009", " "}, {"’", "'"}, {"\xa0", " "}};
    for (const auto& [from, to] : substitutes) replace_all(result, from, to);
    return std::string(trimmed(result));
}

}  // namespace

bool read_decimal(std::string_view text, char mark, Decimal& number) { return scan_decimal(text, mark, number); }

bool read_double(std::string_view text, char mark, double& value) {
    static constexpr double powers_of_ten[] = {1e0,  1e1,  1e2,  1e3,  1e4,  1e5,  1e6,  1e7,  1e8,  1e9,  1e10, 1e11,
                                               1e12, 1e13, 1e14, 1e15, 1e16, 1e17, 1e18, 1e19, 1e20, 1e21, 1e22};
    Decimal number;
    if (!scan_decimal(text, mark, number)) return false;
    const auto power = static_cast<std::size_t>(std::abs(number.exponent));
    if (number.digits > std::uint64_t{1} << 53 || power >= std::size(powers_of_ten)) {
        value = nearest_double(text, mark, number);
        return true;
    }
    // Both operands are exact, so the one rounding is the right one.
    const auto digits = static_cast<double>(static_cast<std::int64_t>(number.digits));
    value = number.exponent <= 0 ? digits / powers_of_ten[power] : digits * powers_of_ten[power];
    if (number.negative) value = -value;
    return true;
}

std::optional<std::string> plain_number(std::string_view text, char mark) {
    const std::string ascii = in_ascii(text);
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
    const auto with_point = plain_number(text, '.');
    const auto with_comma = plain_number(text, ',');
    if (!with_point && !with_comma) return std::nullopt;
    if (with_point == with_comma) return MarkEvidence{};
    if (with_point && with_comma) return MarkEvidence{.doubtful = text.find(',') != text.npos ? ',' : '.'};
    // Groups alone prove nothing: 192.168.100.200 is no number.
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
