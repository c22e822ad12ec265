#pragma once

#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "conversions/error.hpp"
#include "tasks/lib/cell/cell_logs.hpp"
#include "tasks/lib/formats/user_time.hpp"

/// Intervals that the user gives by their times.
namespace cellflow {

inline constexpr std::size_t most_intervals = 10'000;

struct GivenInterval {
    std::string name;
    std::optional<UserTime> start;
    std::optional<UserTime> end;
    std::optional<double> weight;
};

/// Reads a table with the columns `name`, `start`, `end`, and perhaps `weight`. Throws InputError.
std::vector<GivenInterval> read_intervals(const std::string& file);

}  // namespace cellflow
