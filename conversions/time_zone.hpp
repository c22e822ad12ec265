#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <string>

namespace cellflow {

/// A zone of the system's time zone database, such as "Europe/Berlin".
class TimeZone {
public:
    /// The UTC times that one local time can mean. The two differ in the hour that repeats when daylight saving ends.
    struct Candidates {
        std::int64_t earlier_ns = 0;
        std::int64_t later_ns = 0;
    };

    /// Throws InputError if the database has no zone of this name.
    explicit TimeZone(const std::string& name);

    /// `local_ns` counts from 1970-01-01 00:00 on the local clock. Returns nothing for a time in the hour that the
    /// clocks skip when daylight saving begins.
    std::optional<Candidates> to_utc(std::int64_t local_ns) const;

    /// By how much the local clock is ahead of UTC at this time.
    std::int64_t utc_offset_ns(std::int64_t utc_ns) const;

private:
    struct Rules;
    std::shared_ptr<const Rules> rules_;
};

}  // namespace cellflow
