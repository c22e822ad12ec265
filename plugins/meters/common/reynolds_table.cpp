#include "plugins/meters/common/reynolds_table.hpp"

#include <algorithm>
#include <cmath>

namespace cellflow {

std::optional<ReynoldsTable> ReynoldsTable::read(const Setting& setting, Quantity quantity, Flow flow) {
    const auto table = setting.points(Quantity::dimensionless, quantity);
    if (!table) return std::nullopt;
    const ReynoldsTable result(*table, flow);
    double before = 0;
    for (const Point& point : table->points()) {
        const double next = result.unit_reynolds_at(point);
        if (point.x <= 0 || point.y <= 0 || next <= before) {
            setting.reject(
                "every figure must be above zero, and the flow must rise with the signal from point to point");
            return std::nullopt;
        }
        before = next;
    }
    return result;
}

double ReynoldsTable::solve(double unit_reynolds) const {
    const std::vector<Point>& points = table_.points();
    const auto right = std::ranges::upper_bound(points, unit_reynolds, {},
                                                [&](const Point& point) { return unit_reynolds_at(point); });
    if (right == points.begin()) return points.front().y;
    if (right == points.end()) return points.back().y;
    const Point& left = *(right - 1);
    const double slope = (right->y - left.y) / (right->x - left.x);
    const double intercept = left.y - slope * left.x;
    // y = intercept + slope·Re, with Re = y·unit_reynolds or unit_reynolds/y.
    if (flow_ == Flow::times) return intercept / (1 - slope * unit_reynolds);
    return (intercept + std::sqrt(intercept * intercept + 4 * slope * unit_reynolds)) / 2;
}

}  // namespace cellflow
