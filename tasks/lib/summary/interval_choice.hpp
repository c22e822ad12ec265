#pragma once

#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "conversions/error.hpp"
#include "tasks/lib/cell/cell_logs.hpp"
#include "tasks/lib/formats/user_time.hpp"
#include "tasks/lib/summary/interval_summary.hpp"

/// Intervals that the user gives by their times.
namespace cellflow {

inline constexpr std::size_t most_intervals = 10'000;

struct GivenInterval {
    std::string name;
    std::optional<UserTime> start;
    std::optional<UserTime> end;
    std::optional<double> weight;
    std::optional<FilterWeighings> filter;
};

/// Reads a table with the columns `name`, `start`, `end`, and perhaps `weight` and a filter's weighings. Throws
/// InputError.
std::vector<GivenInterval> read_intervals(const std::string& file);

}  // namespace cellflow
