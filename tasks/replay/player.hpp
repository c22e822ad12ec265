#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

namespace cellflow {

/// One end of the part of a log to replay.
struct TimeBound {
    std::int64_t time_ns = 0;
    bool is_date = false;  ///< if false and the log has dates, `time_ns` counts from the log's first row
};

struct ReplayOptions {
    std::filesystem::path cell_file;
    std::vector<std::string> logs;
    std::optional<double> speed;  ///< times real time; without a speed, as fast as the cell takes the rows
    bool loop = false;
    std::optional<TimeBound> from;
    std::optional<TimeBound> to;
};

/// Publishes logs into a running cell, and returns the number of rows once the cell has consumed them all.
std::uint64_t replay(const ReplayOptions& options);

}  // namespace cellflow
