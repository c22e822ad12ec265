#pragma once

#include <cmath>
#include <deque>
#include <map>

#include "plugins/registry/cell/cell.hpp"
#include "proto/frame.hpp"
#include "tasks/lib/display/json.hpp"

namespace cellflow::web {

/// Each output's recent past by the wall clock, in bounded memory. Each quarter second keeps its least and greatest
/// value beside its mean, so no peak is lost however fast the rows come.
class Trends {
public:
    /// Switches to this cell. An output keeps its trend if the cell still publishes it in the same unit.
    void adopt(const Cell& cell);

    /// `after_gap` says that the meter was stale before this frame.
    void take(const std::string& meter, const Frame& frame, std::int64_t wall_ms, bool after_gap);

    /// `[ms, least, mean, greatest, uncertainty]` for each finished step after `since_ms`; `[ms]` alone is a gap.
    /// An unknown output gives nothing.
    std::optional<Json> points(const std::string& meter, const std::string& output, std::int64_t since_ms,
                               std::int64_t wall_ms) const;

private:
    struct Step {
        std::int64_t ms = 0;
        double sum = 0;
        double least = HUGE_VAL;
        double greatest = -HUGE_VAL;
        float uncertainty = 0;
        std::uint32_t count = 0;
        bool gap_before = false;
        bool has_bad_rows = false;
    };
    struct Series {
        std::string unit;
        std::optional<double> uncertainty_scale;  ///< converts `mass_flow_uncertainty` to this output's unit
        std::deque<Step> steps;
    };

    std::map<std::pair<std::string, std::string>, Series> series_;
    std::size_t max_steps_ = 0;
};

}  // namespace cellflow::web
