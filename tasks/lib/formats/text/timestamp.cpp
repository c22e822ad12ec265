#include "tasks/lib/formats/text/timestamp.hpp"

#include <algorithm>
#include <chrono>
#include <span>

#include "conversions/text.hpp"

namespace cellflow {
namespace {

constexpr std::string_view month_names[] = {"january", "february", "march",     "april",   "may",      "june",
                                            "july",    "august",   "september", "october", "november", "december"};
constexpr std::string_view weekday_names[] = {"monday", "tuesday",  "wednesday", "thursday",
                                              "friday", "saturday", "sunday"};

struct Digits {
    int value = 0;
    int count = 0;
};

/// Takes the parts of a timestamp from the front of its text.
class Scanner {
public:
    explicit Scanner(std::string_view text) : rest_(text) {}

    bool done() const { return rest_.empty(); }
    char next() const { return done() ? '\0' : rest_[0]; }
    bool at_letter() const { return (next() | 0x20) >= 'a' && (next() | 0x20) <= 'z'; }

    /// Whether a time of day follows: "T10", " 10:00", or six digits after a blank, a hyphen or an underscore.
    bool is_at_clock() const {
        if (next() != ' ' && next() != '_' && next() != '-') return next() == 'T';
        return rest_.find(':') != rest_.npos || std::min(rest_.find_first_not_of("0123456789", 1), rest_.size()) == 7;
    }

    bool take(char c) {
        const bool found = !done() && rest_[0] == c;
        if (found) rest_.remove_prefix(1);
        return found;
    }

    void skip_any(std::string_view characters) {
        while (!done() && std::ranges::count(characters, rest_[0]) > 0) rest_.remove_prefix(1);
    }

    Digits digits(int most = 9) {
        Digits result;
        for (; result.count < most && next() >= '0' && next() <= '9'; ++result.count, rest_.remove_prefix(1)) {
            result.value = result.value * 10 + (next() - '0');
        }
        return result;
    }

    std::string word() {
        const std::string_view start = rest_;
        while (at_letter()) rest_.remove_prefix(1);
        return lowered(start.substr(0, start.size() - rest_.size()));
    }

    /// Consumes one of `names` or its abbreviation, and returns its position, counted from 1. Returns 0 if no name
    /// matches.
    int name(std::span<const std::string_view> names) {
        if (!at_letter()) return 0;
        Scanner ahead = *this;
        const std::string text = ahead.word();
        const auto found = std::ranges::find_if(names, [&](std::string_view name) { return name.starts_with(text); });
        if (text.size() < 3 || found == names.end()) return 0;
        *this = ahead;
        return static_cast<int>(found - names.begin()) + 1;
    }

private:
    std::string_view rest_;
};

bool is_year(Digits digits) { return digits.count == 2 || digits.count == 4; }
bool is_short(Digits digits) { return digits.count == 1 || digits.count == 2; }

/// Reads the day and year that follow the month in a date such as "Jan 31, 2024".
std::optional<WrittenDate> scan_after_month(Scanner& text, int month) {
    text.skip_any(" .-/");
    const Digits day = text.digits();
    text.skip_any(" ,-/");
    const Digits year = text.digits();
    if (!is_short(day) || !is_year(year)) return std::nullopt;
    return WrittenDate{{month, day.value, year.value}, only(DateOrder::month_first)};
}

std::optional<WrittenDate> scan_date(Scanner& text) {
    if (text.name(weekday_names) != 0) text.skip_any(" ,");
    if (const int month = text.name(month_names); month != 0) return scan_after_month(text, month);
    const Digits first = text.digits();
    if (first.count == 8 && text.is_at_clock()) {
        return WrittenDate{{first.value / 10000, first.value / 100 % 100, first.value % 100},
                           only(DateOrder::year_first)};
    }
    const char mark = text.next();
    if (mark != '-' && mark != '/' && mark != '.' && mark != ' ') return std::nullopt;
    text.take(mark);
    text.take(' ');
    const int month = text.name(month_names);
    const Digits second = month != 0 ? Digits{month, 2} : text.digits();
    if (month != 0) text.skip_any(" .-/,");
    if (month == 0 && (mark == ' ' || !text.take(mark))) return std::nullopt;
    const Digits third = text.digits();

    WrittenDate date{{first.value, second.value, third.value}, 0, mark == '.'};
    if (!is_short(second)) return std::nullopt;
    if (is_year(first) && is_short(third) && (month == 0 || first.count == 4))
        date.orders |= only(DateOrder::year_first);
    if (is_short(first) && is_year(third)) {
        date.orders |= only(DateOrder::day_first) | (month == 0 ? only(DateOrder::month_first) : 0);
    }
    return date.orders != 0 ? std::optional(date) : std::nullopt;
}

/// Reads the fraction of a second, and returns it in nanoseconds. Digits after a point or comma are decimals. Digits
/// after a colon are a count of milliseconds.
std::optional<std::int64_t> scan_fraction(Scanner& text) {
    const bool colon = text.take(':');
    if (!colon && !text.take('.') && !text.take(',')) return 0;
    const Digits digits = text.digits();
    if (digits.count == 0) return std::nullopt;
    std::int64_t nanoseconds = digits.value;
    for (int count = colon ? std::max(digits.count, 3) : digits.count; count < 9; ++count) nanoseconds *= 10;
    if (text.digits(1).value >= 5) ++nanoseconds;
    text.skip_any("0123456789");
    return nanoseconds;
}

bool scan_clock(Scanner& text, Timestamp& stamp) {
    // Without a date, the clock may be an elapsed time of many hours. With a date, the clock may also be written as
    // "103000" or "10.30.00".
    const Digits hours = text.digits(stamp.date ? 2 : 5);
    const char mark = stamp.date && text.next() == '.' ? '.' : ':';
    const bool marked = text.take(mark);
    const Digits minutes = text.digits(2);
    if (hours.count == 0 || minutes.count == 0 || minutes.value > 59 || (!marked && !stamp.date)) return false;
    const Digits seconds = !marked || text.take(mark) ? text.digits(2) : Digits{};
    const bool has_fraction = text.next() == '.' || text.next() == ',';
    const std::optional<std::int64_t> fraction = scan_fraction(text);
    if (!fraction || seconds.value > 60 || (stamp.date && hours.value > 24)) return false;
    stamp.lacks_hours = seconds.count == 0 && has_fraction;
    stamp.lacks_seconds = seconds.count == 0 && !has_fraction;
    const std::int64_t whole = hours.value * hour_ns + minutes.value * minute_ns + seconds.value * second_ns;
    stamp.clock_ns = (stamp.lacks_hours ? whole / 60 : whole) + *fraction;
    return !(stamp.lacks_hours && stamp.date);
}

bool scan_offset(Scanner& text, Timestamp& stamp) {
    const bool west = text.take('-');
    if (!west && !text.take('+')) return false;
    const Digits hours = text.digits(2);
    text.take(':');
    const Digits minutes = text.digits(2);
    stamp.utc_offset_ns = (west ? -1 : 1) * (hours.value * hour_ns + minutes.value * minute_ns);
    stamp.zone_by_name = false;
    return hours.count > 0 && hours.value <= 14 && minutes.count != 1 && minutes.value <= 59;
}

/// Reads what may follow the clock: AM or PM, and the time zone.
bool scan_suffixes(Scanner& text, std::int64_t& clock_ns, Timestamp& stamp) {
    text.skip_any(" \u202f");
    std::string word = text.word();
    if (is_am_or_pm(word)) {
        if (clock_ns >= 13 * hour_ns) return false;
        clock_ns = clock_ns % (12 * hour_ns) + (word == "pm" ? 12 * hour_ns : 0);
        stamp.lacks_seconds = false;
        text.skip_any(" ");
        word = text.word();
    }
    if (word == "z" || word == "utc" || word == "gmt") {
        stamp.utc_offset_ns = 0;
    } else if (!word.empty()) {
        stamp.zone_by_name = true;
        if (word.size() < 3 || word.size() > 5 || !stamp.date) return false;
    }
    text.skip_any(" ");
    return text.done() || (scan_offset(text, stamp) && text.done());
}

}  // namespace

bool is_am_or_pm(std::string_view text) { return same_name(text, "am") || same_name(text, "pm"); }

std::string_view name_of(DateOrder order) {
    constexpr std::string_view names[] = {"day_first", "month_first", "year_first"};
    return names[static_cast<std::size_t>(order)];
}

std::optional<std::int64_t> WrittenDate::days(DateOrder order) const {
    if ((orders & only(order)) == 0) return std::nullopt;
    int year = numbers[order == DateOrder::year_first ? 0 : 2];
    const int month = numbers[order == DateOrder::month_first ? 0 : 1];
    const int day = numbers[order == DateOrder::day_first ? 0 : order == DateOrder::month_first ? 1 : 2];
    if (year < 100) year += year < 69 ? 2000 : 1900;  // the POSIX rule for two-digit years
    const std::chrono::year_month_day date = std::chrono::year(year) / month / day;
    if (!date.ok() || year < 1899 || year > 2110) return std::nullopt;
    return std::chrono::sys_days(date).time_since_epoch().count();
}

std::optional<Timestamp> read_timestamp(std::string_view text) {
    Scanner scanner(text);
    Timestamp stamp{.date = scan_date(scanner)};
    if (stamp.date && scanner.done()) return stamp;
    if (stamp.date) {
        scanner.skip_any("T ,_-");
    } else {
        scanner = Scanner(text);
    }
    if (!scan_clock(scanner, stamp) || !stamp.clock_ns) return std::nullopt;
    return scanner.done() || scan_suffixes(scanner, *stamp.clock_ns, stamp) ? std::optional(stamp) : std::nullopt;
}

}  // namespace cellflow
