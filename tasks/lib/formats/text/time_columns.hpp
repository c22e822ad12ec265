#pragma once

#include <limits>
#include <optional>
#include <vector>

#include "tasks/lib/formats/text/layout.hpp"
#include "tasks/lib/formats/text/number.hpp"

namespace cellflow {

/// Stands for a time that cannot be read.
inline constexpr std::int64_t no_time = std::numeric_limits<std::int64_t>::min();

/// A unit of time as `multiple` times ten to the `exponent` nanoseconds, so that conversion is exact.
struct TimeUnit {
    std::uint64_t multiple = 1;
    int exponent = 9;

    static TimeUnit of(double seconds);

    /// Converts `number` from this unit to the nearest nanosecond. Returns `no_time` if the result is far out of range.
    std::int64_t nanoseconds(const Decimal& number) const;
};

/// Where a log's rows get their times.
struct TimeColumns {
    enum class Kind { none, period, number, timestamp };

    Kind kind = Kind::none;
    std::optional<std::size_t> column;
    std::optional<std::size_t> date_column;      ///< set if the date has a separate column from the time of day
    std::optional<std::size_t> fraction_column;  ///< set if the fraction of a second has a separate column
    std::optional<std::size_t> am_pm_column;     ///< set if AM or PM has a separate column
    std::string unit_name;                       ///< the unit of the time, if `kind` is `number`
    TimeUnit unit;
    TimeUnit fraction_unit;
    StreamSettings period;  ///< its period is the step between rows, if `kind` is `period`
    bool dates = false;
    bool minutes_first = false;  ///< "12:30" is minutes and seconds

    bool includes(std::size_t index) const {
        return index == column || index == date_column || index == fraction_column || index == am_pm_column;
    }
};

/// Finds the time columns. Throws InputError if the log has no time, or if the time is ambiguous.
TimeColumns find_time_columns(const TextLayout& layout, const TextRequest& request, const Warn& warn);

/// For a log whose times come from `period`: its own time columns, if it has any whose meaning is clear.
std::optional<TimeColumns> find_logged_time_columns(const TextLayout& layout, TextRequest request);

}  // namespace cellflow
