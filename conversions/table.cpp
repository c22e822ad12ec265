#include "conversions/table.hpp"

#include <algorithm>
#include <cmath>

#include "conversions/error.hpp"

namespace cellflow {

Table::Table(std::vector<Point> points) : points_(std::move(points)) {
    if (points_.size() < 2) refuse("a table needs at least two points");
    for (std::size_t i = 1; i < points_.size(); ++i) {
        if (points_[i].x > points_[i - 1].x) continue;
        refuse("a table's first column must strictly rise, but point {} does not lie above point {}", i + 1, i);
    }
}

double Table::extended(double x) const {
    const auto right = std::ranges::upper_bound(points_.begin() + 1, points_.end() - 1, x, {}, &Point::x);
    const Point& left = *(right - 1);
    return std::lerp(left.y, right->y, (x - left.x) / (right->x - left.x));
}

double Table::held(double x) const { return extended(std::clamp(x, domain().low, domain().high)); }

}  // namespace cellflow
