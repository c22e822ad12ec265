#pragma once

#include <cstdint>
#include <string_view>

#include "conversions/error.hpp"

namespace cellflow {

/// A time as a user gives it with `--from`, `--to`, or in a file of intervals.
class UserTime {
public:
    /// Reads seconds, a time with a unit, or a date and time. A date with no zone is UTC. Throws InputError.
    static UserTime parse(std::string_view text);

    /// In a log with dates, a small number counts from the log's first row.
    std::int64_t resolve(std::int64_t first_row_ns) const;

private:
    std::int64_t time_ns_ = 0;
};

}  // namespace cellflow
