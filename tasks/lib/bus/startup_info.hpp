#pragma once

#include <optional>
#include <string>
#include <vector>

#include "proto/health.hpp"

namespace cellflow {

/// What the supervisor gives each process that it starts, in its environment.
struct StartupInfo {
    /// The path of the supervisor's copy of the running cell file, in memory. A process restarts from this copy,
    /// because the user may have edited the original.
    std::string running_copy;

    /// The path of the file in memory in which the process keeps its newest counts for its successor.
    std::string checkpoint_file;

    /// When the supervisor started, in Unix nanoseconds. It identifies the parts of one recording.
    std::string run_id;

    /// After a restart: the last health report before the process died, with `restarts` increased.
    Health counts;
    /// `wall_clock_offset_ns` when the supervisor started. With it, all sources share one clock that never steps.
    std::int64_t clock_offset_ns = 0;

    std::vector<std::string> environment() const;
};

/// What the supervisor gave this process. A process that was started by hand has none.
const std::optional<StartupInfo>& startup_info();

inline bool is_restart() { return startup_info() && startup_info()->counts.restarts > 0; }

}  // namespace cellflow
