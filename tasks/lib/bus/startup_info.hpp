#pragma once

#include <optional>
#include <string>
#include <vector>

#include "proto/health.hpp"

namespace cellflow {

/// What the supervisor gives each process that it starts, in its environment.
struct Handover {
    /// The cell that is running. A process must be able to start again whatever has become of the cell file.
    std::string running_copy;

    /// The last report of the process before it, if any, with `restarts` brought up to date.
    Health counts;

    std::vector<std::string> environment() const;
};

/// Nothing for a process that was started by hand.
const std::optional<Handover>& handover();

inline bool is_restart() { return handover() && handover()->counts.restarts > 0; }

}  // namespace cellflow
