#include "tasks/web/point_list.hpp"

#include <algorithm>

#include "tasks/lib/summary/emission_tables.hpp"
#include "tasks/lib/summary/interval_tables.hpp"

namespace cellflow::web {
namespace {

Json rows_json(const TextRows& rows) {
    Json list = Json::list();
    for (const std::vector<std::string>& row : rows) list.add(row);
    return list;
}

}  // namespace

void PointList::take(const Event& event, const Cell& cell) {
    constexpr std::size_t most_points = 100;
    const Mark& mark = event.mark.value();
    auto point = std::ranges::find_if(points_, [&](const Point& each) { return each.mark.id == mark.id; });
    if (point == points_.end() && event.kind == Event::Kind::interval_stop) return;
    if (point == points_.end()) point = points_.insert(points_.end(), {mark});
    if (event.result && point->results.size() < cell.meters.size()) point->results.push_back(*event.result);
    point->is_open &= event.kind != Event::Kind::interval_stop && point->results.size() < cell.meters.size();
    point->shown = Json::object().set("name", mark.name).set("open", point->is_open);
    if (!point->is_open && !point->results.empty()) {
        const IntervalSummary summary = summarise_interval(cell, point->mark, point->results);
        Flags flags = 0;
        for (const ValueSummary& value : summary.values) flags |= lacks_divisor(value) ? 0 : value.flags;
        for (const CarbonBalance& each : emissions_of(cell, summary).carbon)
            flags |= flag_if(!each.passes.value_or(true), flag::invalid);
        const std::vector<TextRows> emissions = emission_tables(cell, {summary});
        point->shown.set("title", interval_title(cell, summary))
            .set("state", name_of(quality_of(flags)))
            .set("values", rows_json(value_rows(cell, summary, Detail::full)))
            .set("emissions", rows_json(emissions.empty() ? TextRows{} : emissions[0]));
    }
    if (points_.size() > most_points) points_.pop_front();
    ++revision_;
}

std::string PointList::json() const {
    Json list = Json::list();
    for (const Point& point : points_) list.add(point.shown);
    return Json::object().set("points", list).text();
}

}  // namespace cellflow::web
