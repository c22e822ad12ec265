#include "tasks/lib/results/csv.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <bit>
#include <charconv>
#include <chrono>
#include <cmath>
#include <cstring>

#include "conversions/text.hpp"

namespace cellflow {
namespace {

constexpr std::uint64_t ns_per_second = 1'000'000'000;

constexpr std::uint64_t eight_digits = 100'000'000;

/// The eight digits of a value below 10^8, one in each byte, with the first in the lowest. They are computed at once,
/// by splitting the value into groups (lanes) of four digits, then two, then one.
inline std::uint64_t digit_lanes(std::uint64_t value) {
    const std::uint64_t fours = value / 10'000 | value % 10'000 << 32;
    const std::uint64_t hundreds = fours * 10'486 >> 20 & 0x0000'007f'0000'007f;  // each lane / 100
    const std::uint64_t twos = hundreds | (fours - 100 * hundreds) << 16;
    const std::uint64_t tens = twos * 103 >> 10 & 0x000f'000f'000f'000f;  // each lane / 10
    return tens | (twos - 10 * tens) << 8;
}

/// Writes the last `count` digits (1 to 8) of a value below 10^8. It may overwrite eight bytes.
inline char* write_lanes(char* out, std::uint64_t value, int count) {
    static_assert(std::endian::native == std::endian::little);
    const std::uint64_t characters = (digit_lanes(value) | 0x3030'3030'3030'3030) >> 8 * (8 - count);
    std::memcpy(out, &characters, sizeof characters);
    return out + count;
}

/// Writes the last `count` digits (1 to 24) of `value`, with leading zeros.
inline char* write_digits(char* out, std::uint64_t value, int count) {
    if (count > 16) out = write_lanes(out, value / eight_digits / eight_digits, count - 16);
    if (count > 8) out = write_lanes(out, value / eight_digits % eight_digits, std::min(count - 8, 8));
    return write_lanes(out, value % eight_digits, std::min(count, 8));
}

char* write_fraction(char* out, std::uint64_t nanoseconds) {
    if (nanoseconds == 0) return out;
    *out++ = '.';
    *out++ = static_cast<char>('0' + nanoseconds / eight_digits);
    const int zeros_at_end = std::countl_zero(digit_lanes(nanoseconds % eight_digits)) / 8;
    return write_lanes(out, nanoseconds % eight_digits, 8) - zeros_at_end;
}

}  // namespace

std::string csv_cell(std::string_view text) {
    std::string cell = printable(text);
    if (trimmed(cell).find_first_of("=+-@") == 0) cell.insert(0, 1, '\'');
    // A semicolon needs quotes too, because in some locales a spreadsheet begins a new cell at a semicolon.
    if (cell.find_first_of(",;\"") == cell.npos) return cell;
    replace_all(cell, "\"", "\"\"");
    return '"' + cell + '"';
}

/// Writes the same text as std::to_chars, in little over half the time if the text has no exponent. The digits come
/// directly from fmt's internal Dragonbox function, because fmt's public functions take twice as long.
[[gnu::flatten]] char* write_number(char* out, double value) {
    const double magnitude = std::abs(value);
    const auto in_general = [&] { return std::to_chars(out, out + longest_number_text, value).ptr; };
    if (!(magnitude >= 1e-4 && magnitude < 1e8)) return in_general();
    const auto [significand, exponent] = fmt::detail::dragonbox::to_decimal(magnitude);
    const bool exponent_may_be_shorter = exponent > 3 || (significand < 10 && exponent < -3);
    if (exponent_may_be_shorter) return in_general();
    if (value < 0) *out++ = '-';
    const auto whole = static_cast<std::uint32_t>(magnitude);
    out = write_lanes(out, whole, fmt::detail::count_digits(whole));
    if (exponent >= 0) return out;
    *out++ = '.';
    return write_digits(out, significand, -exponent);
}

[[gnu::flatten]] char* write_seconds(char* out, std::int64_t time_ns) {
    const auto bits = static_cast<std::uint64_t>(time_ns);
    const std::uint64_t magnitude = time_ns < 0 ? -bits : bits;
    const std::uint64_t whole = magnitude / ns_per_second;
    if (time_ns < 0) *out++ = '-';
    return write_fraction(write_digits(out, whole, fmt::detail::count_digits(whole)), magnitude % ns_per_second);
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
