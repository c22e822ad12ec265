#include "tasks/lib/display/report/trend.hpp"

#include <algorithm>
#include <cmath>

#include "conversions/status.hpp"

namespace cellflow::report {
namespace {

/// A chart is about so many pixels wide, so it cannot show more.
constexpr std::size_t most_groups = 1024;

/// Joins the stretches that a chart of all of them could not tell apart.
void join_close_stretches(std::vector<Interval>& stretches) {
    std::ranges::sort(stretches, {}, &Interval::low);
    const double least_distance = 2 * (stretches.back().high - stretches[0].low) / most_groups;
    std::vector<Interval> joined;
    for (const Interval& each : stretches) {
        if (joined.empty() || each.low > joined.back().high + least_distance) joined.push_back(each);
        joined.back().high = std::max(joined.back().high, each.high);
    }
    stretches = std::move(joined);
}

}  // namespace

void Trend::Group::join(const Group& other) {
    if (other.least.y < least.y) least = other.least;
    if (other.greatest.y > greatest.y) greatest = other.greatest;
    if (!break_at) break_at = other.break_at;
}

void Trend::add(Point point) {
    if (rows_ == most_groups * rows_each_) {
        for (std::size_t i = 0; i < most_groups / 2; ++i) {
            groups_[i] = groups_[2 * i];
            groups_[i].join(groups_[2 * i + 1]);
        }
        groups_.resize(most_groups / 2);
        rows_each_ *= 2;
    }
    if (rows_++ % rows_each_ == 0) groups_.emplace_back();
    groups_.back().join(std::isnan(point.y) ? Group{.break_at = point.x} : Group{point, point});
}

void Trend::mark(const std::string& cause, bool is_bad, Interval stretch) {
    std::vector<Interval>& stretches = marks_.try_emplace(cause, Plot::Marks{cause, is_bad}).first->second.stretches;
    if (!stretches.empty() && stretch.low >= stretches.back().low && stretch.low <= stretches.back().high) {
        stretches.back().high = std::max(stretches.back().high, stretch.high);
    } else {
        stretches.push_back(stretch);
    }
    if (stretches.size() > most_groups) join_close_stretches(stretches);
}

std::vector<Point> Trend::line() const {
    std::vector<Point> points;
    for (const auto& [least, greatest, break_at] : groups_) {
        const auto first = std::ssize(points);
        if (least.y <= greatest.y) points.push_back(least);
        if (least.y < greatest.y) points.push_back(greatest);
        if (break_at) points.push_back({*break_at, no_value});
        std::ranges::sort(points.begin() + first, points.end(), {}, &Point::x);
    }
    return points;
}

std::vector<Plot::Marks> Trend::marks() const {
    std::vector<Plot::Marks> all;
    all.reserve(marks_.size());
    for (const auto& [cause, each] : marks_) all.push_back(each);
    std::stable_partition(all.begin(), all.end(), [](const Plot::Marks& marks) { return marks.is_bad; });
    return all;
}

}  // namespace cellflow::report
