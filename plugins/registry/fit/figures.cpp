#include "plugins/registry/fit/figures.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "conversions/table.hpp"

namespace cellflow {
namespace {

/// `way` is -1 for a lower end, and 1 for an upper.
Node rounded_outwards(double value, double way) {
    const Node near = rounded(value);
    return (near.number - value) * way >= -1e-14 * std::abs(value) ? near
                                                                   : rounded(value + way * 1e-9 * std::abs(value));
}

}  // namespace

Node rounded(double number, int digits) { return Node::of_word(fmt::format("{:.{}g}", number, digits)); }

Node rounded(const std::vector<double>& numbers, int digits) {
    std::vector<Node> items;
    items.reserve(numbers.size());
    for (const double number : numbers) items.push_back(rounded(number, digits));
    return Node::of(std::move(items));
}

Node figure_with_unit(double value, std::string_view unit) { return Node::of(fmt::format("{:.10g} {}", value, unit)); }

Node range_of(const Series& values) {
    return Node::of(std::vector{rounded_outwards(values.min(), -1), rounded_outwards(values.max(), 1)});
}

Node table_through(const Series& x, const Series& y, double merged) {
    std::vector<Point> points(x.size());
    for (std::size_t i = 0; i < x.size(); ++i) points[i] = {x[i], y[i]};
    std::ranges::sort(points, {}, &Point::x);
    std::vector<Node> rows;
    for (auto first = points.begin(); first != points.end();) {
        const double reach = first->x + std::max(merged, 1e-8) * std::abs(first->x);
        const auto last = std::find_if(first, points.end(), [&](const Point& point) { return point.x > reach; });
        Point mean;
        for (auto each = first; each != last; ++each) mean = {mean.x + each->x, mean.y + each->y};
        const auto count = static_cast<double>(last - first);
        rows.push_back(rounded({mean.x / count, mean.y / count}));
        first = last;
    }
    rows.front().children[0] = range_of(x).children[0];
    rows.back().children[0] = range_of(x).children[1];
    return Node::of(std::move(rows));
}

}  // namespace cellflow
