#include "tasks/meter/limit_monitor.hpp"

#include <fmt/format.h>

#include "conversions/text.hpp"
#include "tasks/lib/engine/input_timing.hpp"
#include "tasks/lib/engine/row_status.hpp"

namespace cellflow {

void LimitMonitor::follow(const Cell& cell, const std::string& task, Instant now) {
    std::map<std::string, Limit> kept;
    for (const CellMeter& meter : cell.meters) {
        if (!meter.limit || meter.task != task) continue;
        Limit& limit = kept[meter.name] = limits_.contains(meter.name) ? limits_[meter.name] : Limit{.last_row = now};
        const Reading& reading = meter.model->inputs.readings[meter.model->trigger];
        limit.settings = *meter.limit;
        limit.input = printable(reading.source->name());
        limit.max_age = std::chrono::nanoseconds(reading.max_age_ns + longest_lag_ns(cell, meter.clock.stream));
    }
    limits_ = std::move(kept);
}

bool LimitMonitor::take(const std::string& meter, const Frame& frame, Instant now) {
    const auto found = limits_.find(meter);
    if (found == limits_.end()) return false;
    Limit& limit = found->second;
    Trip& trip = frame.replayed ? limit.replayed : limit.live;
    const bool was_reported = trip.is_active || trip.periods_to_report > 0;
    for (const double active : frame.columns[0].values) {
        if (!std::isnan(active)) trip.is_active = active != 0;
        if (trip.is_active) trip.periods_to_report = 2;
    }
    if (frame.rows() > 0) {
        const std::size_t last = frame.rows() - 1;
        limit.bad_status = is_bad(row_flags(frame, last)) ? row_status(frame, last) : "";
        limit.last_row = now;
        limit.pace.take(now);
    }
    limit.has_ended = frame.end;
    if (frame.end) limit.pace.end();
    if (frame.end && frame.replayed) trip.is_active = false;
    return !was_reported && trip.periods_to_report > 0;
}

bool LimitMonitor::Limit::is_stale(Instant now) const {
    return now - last_row > max_age && pace.has_stopped(now, std::chrono::milliseconds(500), max_age);
}

void LimitMonitor::age_trips() {
    for (auto& [name, limit] : limits_) {
        for (Trip* trip : {&limit.live, &limit.replayed})
            trip->periods_to_report = std::max(trip->periods_to_report - 1, 0);
    }
}

void LimitMonitor::clear(Instant now) {
    for (auto& [name, limit] : limits_) {
        for (Trip* trip : {&limit.live, &limit.replayed}) {
            trip->periods_to_report = 0;
            if (limit.has_ended || limit.is_stale(now)) trip->is_active = false;
        }
    }
}

std::vector<Alarm> LimitMonitor::alarms(Instant now) const {
    std::vector<Alarm> alarms;
    for (const auto& [name, limit] : limits_) {
        const LimitSettings& settings = limit.settings;
        for (const Trip* trip : {&limit.live, &limit.replayed}) {
            if (!trip->is_active && trip->periods_to_report == 0) continue;
            const std::string subject = name + (trip == &limit.live ? "" : " (replay)");
            alarms.push_back(
                {AlarmKind::limit, subject,
                 fmt::format("the limit {} has tripped: {} went {}", subject, limit.input, settings.bounds),
                 "Check the test", settings.is_warning, settings.latches});
        }
        if (limit.has_ended || (limit.bad_status.empty() && !limit.is_stale(now))) continue;
        const std::string why = limit.is_stale(now) ? "no samples arrive" : "its rows are " + limit.bad_status;
        alarms.push_back({AlarmKind::limit_unchecked, name,
                          fmt::format("the limit {} is not being checked: {}", name, why), "Check " + limit.input,
                          settings.is_warning});
    }
    return alarms;
}

}  // namespace cellflow
