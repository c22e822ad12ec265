#pragma once

#include <optional>

#include "conversions/time_zone.hpp"

namespace cellflow {

/// Converts the local times of a log's rows to UTC, in the order of the rows.
///
/// When daylight saving ends, one hour of local times occurs twice. A time in that hour gets the meaning that keeps
/// the log's time going forward.
class LocalTimes {
public:
    explicit LocalTimes(const std::string& zone) : zone_(zone) {}

    /// Returns nothing for a time that the zone's clocks skip.
    std::optional<std::int64_t> to_utc(std::int64_t local_ns) {
        constexpr std::int64_t latest_late_row_ns = 60'000'000'000;
        const auto candidates = zone_.to_utc(local_ns);
        if (!candidates) return std::nullopt;
        began_in_repeated_hour_ = !last_ns_ && candidates->earlier_ns != candidates->later_ns;
        // A log with one row an hour shows the second pass only by repeating a time.
        const bool is_second_pass =
            last_ns_ && (candidates->earlier_ns < *last_ns_ - latest_late_row_ns ||
                         (candidates->earlier_ns <= *last_ns_ && step_ns_ == candidates->later_ns - *last_ns_));
        const std::int64_t utc_ns = is_second_pass ? candidates->later_ns : candidates->earlier_ns;
        step_ns_ = utc_ns - last_ns_.value_or(utc_ns);
        return last_ns_ = utc_ns;
    }

    /// Whether the last time was the log's first, and had two meanings. It was then given the earlier one.
    bool began_in_repeated_hour() const { return began_in_repeated_hour_; }

private:
    TimeZone zone_;
    std::optional<std::int64_t> last_ns_;
    std::int64_t step_ns_ = 0;
    bool began_in_repeated_hour_ = false;
};

}  // namespace cellflow
