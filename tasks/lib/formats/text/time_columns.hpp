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

    /// To the nearest nanosecond; `no_time` if that is far out of range.
    std::int64_t nanoseconds(const Decimal& number) const;
};

/// Where a log's rows get their times.
struct TimeColumns {
    enum class Kind { none, period, number, timestamp };

    Kind kind = Kind::none;
    std::optional<std::size_t> column;
    std::optional<std::size_t> date_column;         ///< where the date stands apart from the time of day
    std::optional<std::size_t> millisecond_column;  ///< where those stand apart
    std::string unit_name;                          ///< of a number
    TimeUnit unit;
    bool dates = false;
    bool minutes_first = false;  ///< "12:30" is minutes and seconds

    bool includes(std::size_t index) const {
        return index == column || index == date_column || index == millisecond_column;
    }
};

/// Throws InputError if there is no time, or its meaning is in doubt.
TimeColumns find_time_columns(const Layout& layout, const TextRequest& request, const Warn& warn);

}  // namespace cellflow
