#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <utility>

#include "conversions/error.hpp"
#include "proto/frame.hpp"
#include "tasks/lib/formats/user_time.hpp"

namespace cellflow {

/// The rows between `--from` and `--to`, both included.
class TimeRange {
public:
    TimeRange(std::optional<UserTime> from, std::optional<UserTime> to) : from_(std::move(from)), to_(std::move(to)) {}

    /// As `UserTime::take_zone`.
    void take_zone(const StreamsByName& streams) {
        if (from_) from_->take_zone(streams);
        if (to_) to_->take_zone(streams);
    }

    bool is_everything() const { return !from_ && !to_; }

    /// Fixes the times at the first frame that has rows, and then returns true once. Throws InputError if the range is
    /// empty.
    bool resolve(const Frame& frame);
    std::int64_t first_ns() const { return first_ns_; }
    std::int64_t last_ns() const { return last_ns_; }
    bool contains(std::int64_t time_ns) const { return time_ns >= first_ns_ && time_ns <= last_ns_; }

    /// Gives each run of the frame's rows that lies within the range, and the frame's marks of a restart or an end.
    void pass_on(const Frame& frame, const std::function<void(const Frame&)>& take) const;

private:
    std::optional<UserTime> from_;
    std::optional<UserTime> to_;
    bool is_resolved_ = false;
    std::int64_t first_ns_ = -latest_time_ns;
    std::int64_t last_ns_ = latest_time_ns;
};

}  // namespace cellflow
