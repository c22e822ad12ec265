#include "tasks/lib/formats/text/decimal.hpp"

#include <charconv>
#include <limits>
#include <string>

namespace cellflow {

Decimal decimal::leading_digits(std::string_view mantissa) {
    Decimal number;
    int kept = 0;
    for (const char c : mantissa) {
        if (digit_value(c) > 9) continue;
        if (kept == max_digits) {
            ++number.exponent;
        } else {
            number.digits = number.digits * 10 + digit_value(c);
            kept += number.digits != 0 ? 1 : 0;
        }
    }
    return number;
}

double decimal::parse_exactly(std::string_view text, bool is_small) {
    if (text[0] == '+') text.remove_prefix(1);
    if (const std::size_t comma = text.find(','); comma != text.npos) {
        thread_local std::string pointed;
        pointed = text;
        pointed[comma] = '.';
        text = pointed;
    }
    double value = 0;
    const std::errc error = std::from_chars(text.data(), text.data() + text.size(), value).ec;
    return error == std::errc{} || is_small ? value : std::numeric_limits<double>::infinity();
}

bool read_decimal(std::string_view text, char mark, Decimal& number) {
    const char* at = text.data();
    return scan_decimal(at, text.data() + text.size(), mark, number) && at == text.data() + text.size();
}

bool read_double(std::string_view text, char mark, double& value) {
    Decimal number;
    if (!read_decimal(text, mark, number)) return false;
    value = nearest_double(number, text);
    return true;
}

}  // namespace cellflow
