#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <map>
#include <optional>

#include "plugins/registry/cell/cell.hpp"
#include "tasks/lib/bus/arrival_pace.hpp"
#include "tasks/lib/bus/frame_validator.hpp"

namespace cellflow {

/// Notices when two live streams that feed one meter have clocks further apart than `max_age`, or when one of those
/// clocks steps.
///
/// A row cannot show this: if an input's clock runs ahead, the row finds a sample with a fitting time, but that sample
/// was measured long before. Only the times at which frames arrive give it away. No result depends on this class.
class ClockMonitor {
public:
    void follow(const Cell& cell, const std::string& task);
    void take(const ReceivedFrame& received, Instant now);

    /// Call this a few times a second. A difference raises an alarm once it has lasted for a second.
    std::vector<Alarm> update(Instant now);

private:
    struct Stream {
        /// For each of the last frames: its data time minus the time of its arrival, in seconds.
        std::array<double, 3> leads{-HUGE_VAL, -HUGE_VAL, -HUGE_VAL};
        ArrivalPace pace;

        /// A frame can be late but never early, so the largest lead is the truest.
        double lead() const { return std::ranges::max(leads); }
    };

    struct Pair {
        double max_age = 0;
        double offset = 0;  ///< the input's `time_offset` minus that of the trigger's stream
        std::optional<Instant> apart_since;
        double least_apart = HUGE_VAL;  ///< the smallest difference of the two clocks since both have been live
    };

    std::map<std::string, Stream> streams_;
    std::map<std::pair<std::string, std::string>, Pair> pairs_;  ///< by the trigger's stream, and the input's stream
};

}  // namespace cellflow
