#pragma once

#include <vector>

namespace cellflow {

/// A closed range of values.
struct Interval {
    double low = 0;
    double high = 0;

    constexpr bool contains(double value) const { return value >= low && value <= high; }
};

struct Point {
    double x = 0;
    double y = 0;
};

/// Straight lines between points.
class Table {
public:
    /// Throws InputError unless there are two points or more, and x strictly rises.
    explicit Table(std::vector<Point> points);

    const std::vector<Point>& points() const { return points_; }
    Interval domain() const { return {points_.front().x, points_.back().x}; }

    /// Beyond the ends, the outermost line continues.
    double extended(double x) const;

    /// Beyond the ends, the outermost value holds.
    double held(double x) const;

private:
    std::vector<Point> points_;
};

}  // namespace cellflow
