#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "proto/frame.hpp"

namespace cellflow {

/// Makes a table of steady points fit for the engine, which takes its rows as samples in time. The last row must last
/// as long as the others, and an empty cell must not take the value of the point before it.
class SteadyPoints {
public:
    /// `last_row_ns` is as in SummaryLogs.
    explicit SteadyPoints(std::optional<std::pair<std::int64_t, std::int64_t>> last_row_ns)
        : last_row_ns_(std::move(last_row_ns)) {}

    /// What the engine is to have in place of this frame.
    std::vector<Frame> frames_for(const std::string& stream, Frame frame);

private:
    std::optional<std::pair<std::int64_t, std::int64_t>> last_row_ns_;
    std::map<std::string, Frame> repeated_rows_;  ///< each is sent before the end of its stream
};

}  // namespace cellflow
