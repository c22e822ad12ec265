#include "tasks/lib/display/limit_trips.hpp"

#include <fmt/format.h>

#include "tasks/lib/display/moment_text.hpp"

namespace cellflow {

LimitTrips::LimitTrips(const Cell& cell) : cell_(cell) {
    for (const CellMeter& meter : cell.meters) {
        if (meter.limit) limits_[meter.name].meter = &meter;
    }
}

void LimitTrips::take(const std::string& meter, const Frame& frame) {
    const auto found = limits_.find(meter);
    if (found == limits_.end()) return;
    Limit& limit = found->second;
    limit.rows += frame.rows();
    for (std::size_t row = 0; row < frame.rows(); ++row) {
        const double active = frame.columns[0].values[row];
        limit.bad_rows += std::isnan(active) ? 1 : 0;
        if (std::isnan(active) || std::exchange(limit.is_active, active != 0) == (active != 0)) continue;
        if (limit.is_active && ++limit.count <= max_listed) limit.trips.push_back({frame.time_ns[row]});
        if (!limit.is_active && limit.count <= max_listed) limit.trips.back().end_ns = frame.time_ns[row];
    }
}

TextRows LimitTrips::table() const {
    TextRows rows;
    if (!limits_.empty()) rows.push_back({"limit", "severity", "condition", "tripped at", "ended at"});
    for (const auto& entry : limits_) {
        const Limit& limit = entry.second;
        const LimitSettings& settings = limit.meter->limit.value();
        const Model& model = *limit.meter->model;
        const auto add = [&](const std::string& start, const std::string& end) {
            rows.push_back({entry.first, settings.is_warning ? "warning" : "alarm",
                            model.inputs.readings[model.trigger].source->name() + " " + settings.bounds, start, end});
        };
        const auto time = [&](std::int64_t time_ns) { return moment_text(time_ns, cell_); };
        for (const Trip& trip : limit.trips) add(time(trip.start_ns), trip.end_ns ? time(*trip.end_ns) : "not ended");
        if (limit.count > max_listed) add(fmt::format("{} more times", limit.count - max_listed), "");
        if (limit.count == 0 && limit.rows > limit.bad_rows) add("never", "");
        if (limit.bad_rows > 0) add(fmt::format("not checked in {} bad rows", limit.bad_rows), "");
        if (limit.rows == 0) add("not checked: no rows", "");
    }
    return rows;
}

}  // namespace cellflow
