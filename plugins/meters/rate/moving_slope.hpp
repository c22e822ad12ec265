#pragma once

#include <cstdint>
#include <deque>

namespace cellflow::rate {

/// The least-squares slope through the points of the last `window`. It always has the last two points.
class MovingSlope {
public:
    explicit MovingSlope(std::int64_t window_ns) : window_ns_(window_ns) {}

    /// Forgets all points, and begins again at this time.
    void restart(std::int64_t time_ns) {
        points_ = {{time_ns, 0}};
        sum_anew();
    }

    /// Adds a point that lies `increase` above the last point. Returns the slope for each second.
    double add(std::int64_t time_ns, double increase) {
        points_.push_back({time_ns, points_.back().value + increase});
        include(points_.back(), 1);
        for (; points_.size() > 2 && time_ns - points_.front().time_ns > window_ns_; points_.pop_front())
            include(points_.front(), -1);
        if (++added_ >= points_.size()) sum_anew();
        const auto count = static_cast<double>(points_.size());
        return (count * xy_ - x_ * y_) / (count * xx_ - x_ * x_);
    }

private:
    struct Point {
        std::int64_t time_ns = 0;
        double value = 0;
    };

    void include(const Point& point, double weight) {
        const double x = static_cast<double>(point.time_ns - origin_ns_) / 1e9;
        x_ += weight * x;
        y_ += weight * point.value;
        xx_ += weight * x * x;
        xy_ += weight * x * point.value;
    }

    /// Moves the origin to the oldest point, so that rounding errors do not grow with time.
    void sum_anew() {
        const Point origin = points_.front();
        origin_ns_ = origin.time_ns;
        x_ = y_ = xx_ = xy_ = 0;
        added_ = 0;
        for (Point& point : points_) {
            point.value -= origin.value;
            include(point, 1);
        }
    }

    std::int64_t window_ns_;
    std::deque<Point> points_;
    std::int64_t origin_ns_ = 0;
    std::size_t added_ = 0;
    double x_ = 0;
    double y_ = 0;
    double xx_ = 0;
    double xy_ = 0;
};

}  // namespace cellflow::rate
