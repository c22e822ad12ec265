#include "tasks/logs/results/csv.hpp"

#include <fmt/format.h>

#include <bit>
#include <charconv>
#include <chrono>
#include <cmath>
#include <cstring>

#include "conversions/text.hpp"

namespace cellflow {
namespace {

constexpr std::uint64_t ns_per_second = 1'000'000'000;

char* write_digits(char* out, std::uint64_t value, int count) {
    for (int i = count - 1; i >= 0; --i, value /= 10) out[i] = static_cast<char>('0' + value % 10);
    return out + count;
}

/// Eight digits at once, each in a byte of its own: the value is halved into lanes three times.
inline void write_eight_digits(char* out, std::uint64_t value) {
    static_assert(std::endian::native == std::endian::little);
    const std::uint64_t fours = value / 10'000 | value % 10'000 << 32;
    const std::uint64_t hundreds = fours * 10'486 >> 20 & 0x0000'007f'0000'007f;  // each lane / 100
    const std::uint64_t twos = hundreds | (fours - 100 * hundreds) << 16;
    const std::uint64_t tens = twos * 103 >> 10 & 0x000f'000f'000f'000f;  // each lane / 10
    const std::uint64_t characters = tens | (twos - 10 * tens) << 8 | 0x3030'3030'3030'3030;
    std::memcpy(out, &characters, sizeof characters);
}

/// At most 17 digits, with leading zeros to 24.
char* write_padded(char* out, std::uint64_t value) {
    constexpr std::uint64_t eight_digits = 100'000'000;
    std::memset(out, '0', 8);
    out[7] = static_cast<char>('0' + value / eight_digits / eight_digits);
    write_eight_digits(out + 8, value / eight_digits % eight_digits);
    write_eight_digits(out + 16, value % eight_digits);
    return out + 24;
}

char* write_fraction(char* out, std::uint64_t nanoseconds) {
    if (nanoseconds == 0) return out;
    int count = 9;
    for (; nanoseconds % 1000 == 0; count -= 3) nanoseconds /= 1000;
    for (; nanoseconds % 10 == 0; --count) nanoseconds /= 10;
    *out++ = '.';
    return write_digits(out, nanoseconds, count);
}

}  // namespace

std::string csv_cell(std::string_view text) {
    std::string cell = printable(text);
    if (trimmed(cell).find_first_of("=+-@") == 0) cell.insert(0, 1, '\'');
    // Where the list separator is a semicolon, a spreadsheet would begin a new cell there.
    if (cell.find_first_of(",;\"") == cell.npos) return cell;
    replace_all(cell, "\"", "\"\"");
    return '"' + cell + '"';
}

/// Gives what std::to_chars would, in little over half its time where that has no exponent. The digits come from fmt's
/// Dragonbox, which its public calls wrap in as much time again.
char* write_number(char* out, double value) {
    const double magnitude = std::abs(value);
    const auto in_general = [&] { return std::to_chars(out, out + longest_number_text, value).ptr; };
    if (!(magnitude >= 1e-4 && magnitude < 1e8)) return in_general();
    const auto [significand, exponent] = fmt::detail::dragonbox::to_decimal(magnitude);
    const bool exponent_may_be_shorter = exponent > 3 || (significand < 10 && exponent < -3);
    if (exponent_may_be_shorter) return in_general();
    char digits[64] = {};
    char* const end = write_padded(digits, significand);
    std::memset(end, '0', 8);
    const int count = fmt::detail::count_digits(significand);
    const int whole = std::max(count + exponent, 1);
    const int decimals = std::max(-exponent, 0);
    const char* const point = end + exponent;
    *out = '-';
    out += value < 0 ? 1 : 0;
    // Copies of a fixed size are a few instructions each.
    std::memcpy(out, point - whole, 8);
    out[whole] = '.';
    std::memcpy(out + whole + 1, point, 24);
    return out + whole + (decimals > 0 ? decimals + 1 : 0);
}

char* write_seconds(char* out, std::int64_t time_ns) {
    const auto bits = static_cast<std::uint64_t>(time_ns);
    const std::uint64_t magnitude = time_ns < 0 ? -bits : bits;
    char* const limit = out + longest_number_text;
    if (time_ns < 0) *out++ = '-';
    return write_fraction(std::to_chars(out, limit, magnitude / ns_per_second).ptr, magnitude % ns_per_second);
}

char* write_date(char* out, std::int64_t time_ns) {
    using namespace std::chrono;
    const sys_time<nanoseconds> time{nanoseconds(time_ns)};
    const sys_days midnight = floor<days>(time);
    const year_month_day date(midnight);
    const hh_mm_ss clock(time - midnight);
    const auto field = [&](std::uint64_t value, int count, char after) {
        out = write_digits(out, value, count);
        *out++ = after;
    };
    field(static_cast<int>(date.year()), 4, '-');
    field(static_cast<unsigned>(date.month()), 2, '-');
    field(static_cast<unsigned>(date.day()), 2, 'T');
    field(clock.hours().count(), 2, ':');
    field(clock.minutes().count(), 2, ':');
    out = write_fraction(write_digits(out, clock.seconds().count(), 2), clock.subseconds().count());
    *out++ = 'Z';
    return out;
}

std::string time_text(std::int64_t time_ns, bool dates) {
    char text[longest_number_text];
    return {text, dates ? write_date(text, time_ns) : write_seconds(text, time_ns)};
}

}  // namespace cellflow
