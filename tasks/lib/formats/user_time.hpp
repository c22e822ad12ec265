#pragma once

#include <cstdint>
#include <map>
#include <string>
#include <string_view>

#include "conversions/error.hpp"
#include "plugins/registry/stream_settings.hpp"

namespace cellflow {

using StreamsByName = std::map<std::string, StreamSettings, std::less<>>;

/// A time as a user gives it with `--from`, `--to`, or in a file of intervals.
class UserTime {
public:
    /// Reads seconds, a time with a unit, or a date and time. A date with no zone is UTC until `take_zone`. Throws
    /// InputError.
    static UserTime parse(std::string_view text);

    /// A date with no zone is on the logs' own clock, so it gets the zone that these streams state. Throws InputError
    /// if they state different zones, or if daylight saving gives the time two meanings or none.
    void take_zone(const StreamsByName& streams);

    /// In a log with dates, a small number counts from the log's first row.
    std::int64_t resolve(std::int64_t first_row_ns) const;

private:
    std::int64_t time_ns_ = 0;
    std::string date_without_zone_;  ///< the text, while it is such a date
};

}  // namespace cellflow
