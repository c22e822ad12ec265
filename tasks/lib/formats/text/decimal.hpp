#pragma once

#include <cstdint>
#include <iterator>
#include <string_view>

/// This file parses plain decimal numbers. Parsing takes most of a log's reading time, so the usual case is inline.
namespace cellflow {

/// A number as it was written, to 19 digits: `digits` times ten to the `exponent`.
struct Decimal {
    std::uint64_t digits = 0;
    int exponent = 0;
    bool negative = false;
};

namespace decimal {

inline constexpr int max_digits = 19;
inline constexpr double exact_powers_of_ten[] = {1e0,  1e1,  1e2,  1e3,  1e4,  1e5,  1e6,  1e7,  1e8,  1e9,  1e10, 1e11,
                                                 1e12, 1e13, 1e14, 1e15, 1e16, 1e17, 1e18, 1e19, 1e20, 1e21, 1e22};

constexpr unsigned digit_value(char c) { return static_cast<unsigned char>(c) - unsigned{'0'}; }

/// Shortens a mantissa that is too long for 64 bits. The result holds the leading digits, and its exponent is the
/// number of digits that were dropped.
Decimal leading_digits(std::string_view mantissa);

/// Converts the numbers that one multiplication or division cannot convert exactly.
double parse_exactly(std::string_view text, bool is_small);

/// Appends the digits at `at` to `digits`, and returns their count.
inline int take_digits(const char*& at, const char* end, std::uint64_t& digits) {
    const char* const first = at;
    for (; at != end && digit_value(*at) <= 9; ++at) digits = digits * 10 + digit_value(*at);
    return static_cast<int>(at - first);
}

/// Moves `at` past a sign, if there is a sign. Returns whether the sign is a minus.
inline bool take_sign(const char*& at, const char* end) {
    const bool negative = at != end && *at == '-';
    if (negative || (at != end && *at == '+')) ++at;
    return negative;
}

}  // namespace decimal

constexpr bool starts_number(char c) { return decimal::digit_value(c) <= 9 || c == '-' || c == '+' || c == '.'; }

/// Reads a number, and moves `at` past its sign, its digits with at most one decimal `mark`, and its exponent. If
/// `mark` is '\0', no decimal mark is allowed.
[[gnu::always_inline]] inline bool scan_decimal(const char*& at, const char* end, char mark, Decimal& number) {
    using namespace decimal;
    const bool negative = take_sign(at, end);
    const char* const mantissa = at;
    std::uint64_t digits = 0;
    const int whole = take_digits(at, end, digits);
    const int decimals = at != end && *at == mark && mark != '\0' ? take_digits(++at, end, digits) : 0;
    number = {digits, -decimals, negative};
    if (whole + decimals > max_digits) {
        const Decimal leading = leading_digits({mantissa, at});
        number = {leading.digits, leading.exponent - decimals, negative};
    }
    if (at != end && (*at == 'e' || *at == 'E')) {
        const bool downwards = take_sign(++at, end);
        std::uint64_t power = 0;
        if (const int count = take_digits(at, end, power); count == 0 || count > 4) return false;
        number.exponent += (downwards ? -1 : 1) * static_cast<int>(power);
    }
    return whole + decimals > 0;
}

/// Returns the double nearest to `number`, which was scanned from `text`. A number that is too large gives infinity.
inline double nearest_double(const Decimal& number, std::string_view text) {
    const auto power = static_cast<std::size_t>(number.exponent < 0 ? -number.exponent : number.exponent);
    if (number.digits > std::uint64_t{1} << 53 || power >= std::size(decimal::exact_powers_of_ten)) {
        return decimal::parse_exactly(text, number.exponent < 0);
    }
    // Both operands are exact as doubles, so the single operation gives the correctly rounded result.
    const auto digits = static_cast<double>(static_cast<std::int64_t>(number.digits));
    const double scale = decimal::exact_powers_of_ten[power];
    const double magnitude = number.exponent <= 0 ? digits / scale : digits * scale;
    return number.negative ? -magnitude : magnitude;
}

/// These two functions return false unless the whole of `text` is one number.
bool read_decimal(std::string_view text, char mark, Decimal& number);
bool read_double(std::string_view text, char mark, double& value);

}  // namespace cellflow
