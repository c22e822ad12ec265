#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string>

#include "plugins/registry/timeline.hpp"
#include "tasks/lib/formats/text/warnings.hpp"

namespace cellflow {

/// Holds the times that `period` gives against a log's own time column, which may be coarse or may jitter.
///
/// Where that column shows an outage, all later rows move by the outage, so that it becomes an ordinary gap. Where the
/// two disagree in any other way, the rows' times are in doubt.
class PeriodCheck {
public:
    PeriodCheck(std::string file, std::string stream, Warn warn)
        : file_(std::move(file)), stream_(std::move(stream)), warn_(std::move(warn)) {}

    /// Takes the next rows. `logged_ns` has the times of the column, or `no_time`. Moves `time_ns` after an outage.
    /// Returns the index of the first row from which the times disagree, or else the number of rows.
    std::size_t take(std::span<const std::int64_t> logged_ns, std::span<std::int64_t> time_ns);

private:
    std::int64_t lasting_lead_ns(std::span<const std::int64_t> logged_ns, std::span<const std::int64_t> time_ns) const;

    std::string file_;
    std::string stream_;
    Warn warn_;
    Timeline timeline_;
    std::optional<std::int64_t> zero_ns_;  ///< the column's time less the row's time, in the first row
    std::int64_t outages_ns_ = 0;
    std::int64_t first_ns_ = 0;
    std::int64_t agreed_ns_ = 0;  ///< the time of the last row that agreed
    bool has_warned_ = false;
};

}  // namespace cellflow
