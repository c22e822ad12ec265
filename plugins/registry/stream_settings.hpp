#pragma once

#include <cmath>
#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <vector>

namespace cellflow {

/// A cell file's `[stream.NAME]`: what a source does not say itself. Whatever is unset is read from the log.
struct StreamSettings {
    enum class DateOrder { day_first, month_first, year_first };

    std::vector<std::string> columns;           ///< "name [unit]" for each column of a file with no header
    std::string time;                           ///< the column that holds the time
    std::string time_unit;                      ///< of a numeric time column that names none
    std::optional<std::int64_t> period_ns;      ///< between the rows of a file with no time column
    std::int64_t time_offset_ns = 0;            ///< added to every time
    std::optional<std::int64_t> utc_offset_ns;  ///< of dates that name no zone; they are UTC without it
    std::optional<DateOrder> date_order;
    std::optional<char> separator;  ///< a space stands for any run of blanks
    std::optional<char> decimal;
    std::string encoding;                    ///< any that iconv knows
    std::optional<std::size_t> header_line;  ///< the line that holds the names, from 1
    std::vector<double> failed_values;       ///< numbers with which this logger marks a failed channel
    std::string time_zone;                   ///< of dates that name no zone, in place of `utc_offset_ns`
    std::string sheet;                       ///< of a workbook
    double period_rest_ns = 0;               ///< what rounding has taken from `period_ns`
    bool ignores_time_column = false;        ///< else the times from `period_ns` are checked against such a column
    bool states_time_offset = false;  ///< even one of 0 s keeps the stream's logs from being lined up by their start
};

/// The time of a row, where rows lie one period apart. The product is rounded once, so that no error adds up.
inline std::optional<std::int64_t> time_by_period(const StreamSettings& settings, std::int64_t row) {
    std::int64_t time_ns = 0;
    const bool overflows =
        __builtin_mul_overflow(row, settings.period_ns.value_or(0), &time_ns) ||
        __builtin_add_overflow(time_ns, std::llround(static_cast<double>(row) * settings.period_rest_ns), &time_ns);
    return overflows ? std::nullopt : std::optional(time_ns);
}

/// Sets `period_ns` and `period_rest_ns`.
inline void set_period(StreamSettings& settings, double seconds) {
    const double nanoseconds = seconds * 1e9;
    settings.period_ns = std::llround(nanoseconds);
    const double rest = nanoseconds - static_cast<double>(*settings.period_ns);
    settings.period_rest_ns = std::abs(rest) > 1e-15 * nanoseconds ? rest : 0;
}

/// Whether a measured number stands for a failed channel: it is not finite, or is one of `failed_values`, or has a
/// magnitude that no measurement reaches. Instruments mark an overload with such a number, for example -9.9E+37.
inline bool is_failed_reading(double value, std::span<const double> failed_values) {
    constexpr double overload = 1e30;
    if (!(std::abs(value) < overload)) return true;
    for (const double failed : failed_values) {
        // A source that holds 32-bit numbers gives -999.9 as -999.900024, with as many digits as it prints. A whole
        // number needs no such room, and a counter may come close to it.
        const double tolerance = failed == std::trunc(failed) ? 1e-15 : 1e-7;
        if (std::abs(value - failed) <= tolerance * std::abs(failed) ||
            (std::abs(failed) < overload && value == static_cast<float>(failed)))
            return true;
    }
    return false;
}

}  // namespace cellflow
