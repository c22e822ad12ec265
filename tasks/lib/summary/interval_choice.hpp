#pragma once

#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "conversions/error.hpp"
#include "tasks/lib/cell/cell_logs.hpp"
#include "tasks/lib/formats/user_time.hpp"

/// The ways to say which intervals of a log to summarise, other than by its marks.
namespace cellflow {

struct GivenInterval {
    std::string name;
    std::optional<UserTime> start;
    std::optional<UserTime> end;
    std::optional<double> weight;
};

/// Reads a table with the columns `name`, `start`, `end`, and perhaps `weight`. Throws InputError.
std::vector<GivenInterval> read_intervals(const std::string& file);

/// Cuts a log wherever a mode number changes. A bad or missing sample changes nothing.
class ModeCutter {
public:
    explicit ModeCutter(Source mode) : mode_(std::move(mode)) {}

    /// Throws InputError if the variable changes too often to be a mode number.
    void take(const std::string& stream, const Frame& frame);

    /// Each interval's name, and its times.
    const std::vector<std::pair<std::string, TimeWindow>>& intervals() const { return intervals_; }

private:
    Source mode_;
    double last_mode_ = no_value;
    std::vector<std::pair<std::string, TimeWindow>> intervals_;
};

}  // namespace cellflow
