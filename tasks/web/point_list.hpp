#pragma once

#include <cstdint>
#include <deque>
#include <string>
#include <vector>

#include "tasks/lib/summary/interval_summary.hpp"

namespace cellflow::web {

/// The intervals that have been marked since the server started.
class PointList {
public:
    /// Takes an event that has a mark.
    void take(const Event& event, const Cell& cell);

    /// Rises with every change.
    std::int64_t revision() const { return revision_; }
    /// The body of /api/points.
    std::string json() const;

private:
    struct Point {
        Mark mark;
        std::vector<IntervalResult> results;
        Json shown = Json::object();
        bool is_open = true;
    };

    std::deque<Point> points_;
    std::int64_t revision_ = 0;
};

}  // namespace cellflow::web
