#pragma once

#include <map>
#include <optional>

#include "plugins/registry/cell/cell.hpp"
#include "tasks/lib/bus/arrival_pace.hpp"
#include "tasks/lib/bus/frame_validator.hpp"

namespace cellflow {

/// Notices when two live streams that feed one meter have clocks further apart than `max_age`.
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
        double lead = 0;  ///< the data time of the last frame minus the time of its arrival, in seconds
        ArrivalPace pace;
    };

    struct Pair {
        double max_age = 0;
        double offset = 0;  ///< the input's `time_offset` minus that of the trigger's stream
        std::optional<Instant> apart_since;
    };

    std::map<std::string, Stream> streams_;
    std::map<std::pair<std::string, std::string>, Pair> pairs_;  ///< by the trigger's stream, and the input's stream
};

}  // namespace cellflow
