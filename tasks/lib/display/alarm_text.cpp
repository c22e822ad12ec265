#include "tasks/lib/display/alarm_text.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "conversions/status.hpp"
#include "conversions/text.hpp"
#include "tasks/lib/results/csv.hpp"

namespace cellflow {
namespace {

Json alarms_json(const std::vector<Alarm>& alarms, bool are_current) {
    Json list = Json::list();
    for (const Alarm& alarm : alarms) {
        list.add(Json::object()
                     .set("kind", name_of(alarm.kind))
                     .set("subject", alarm.subject)
                     .set("severity", alarm.severity())
                     .set("state", alarm.is_active() ? "active"
                                   : are_current     ? "latched"
                                                     : "ended")
                     .set("cause", alarm.cause)
                     .set("advice", alarm.advice)
                     .set("raised", to_seconds(alarm.raised_ns))
                     .set("ended", alarm.is_active() ? no_value : to_seconds(alarm.ended_ns)));
    }
    return list;
}

}  // namespace

std::string alarm_time_text(std::int64_t time_ns) {
    return time_text(std::clamp<std::int64_t>(time_ns - time_ns % 1'000'000'000, 0, latest_time_ns), true);
}

std::string alarm_line(const Alarm& alarm) {
    return printable(fmt::format("{}: {} (raised {}{})", alarm.is_warning ? "WARNING" : "ALARM", alarm.sentence(),
                                 alarm_time_text(alarm.raised_ns),
                                 alarm.is_active() ? "" : "; latched until `cellflow clear`"));
}

void add_alarms(const CellAlarms& alarms, Json& object) {
    object.set("alarms", alarms.sentences())
        .set("alarm_details", alarms_json(alarms.current, true))
        .set("alarm_history", alarms_json(alarms.history, false));
}

}  // namespace cellflow
