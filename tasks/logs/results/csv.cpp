#include "tasks/logs/results/csv.hpp"

#include <charconv>
#include <chrono>

#include "conversions/text.hpp"

namespace cellflow {
namespace {

constexpr std::uint64_t ns_per_second = 1'000'000'000;

char* write_digits(char* out, std::uint64_t value, int count) {
    for (int i = count - 1; i >= 0; --i, value /= 10) out[i] = static_cast<char>('0' + value % 10);
    return out + count;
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

char* write_number(char* out, double value) { return std::to_chars(out, out + longest_number_text, value).ptr; }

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
