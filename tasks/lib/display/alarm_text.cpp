#include "tasks/lib/display/alarm_text.hpp"

#include <fmt/format.h>

#include "conversions/status.hpp"
#include "conversions/text.hpp"
#include "proto/frame.hpp"

namespace cellflow {
namespace {

Json alarms_json(const std::vector<Alarm>& alarms, bool are_current, const Cell& cell) {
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
                     .set("ended", alarm.is_active() ? no_value : to_seconds(alarm.ended_ns))
                     .set("raised_text", date_text(alarm.raised_ns, cell)));
    }
    return list;
}

}  // namespace

std::string alarm_line(const Alarm& alarm, const Cell& cell) {
    return printable(fmt::format("{}: {} (raised {}{})", alarm.is_warning ? "WARNING" : "ALARM", alarm.sentence(),
                                 date_text(alarm.raised_ns, cell),
                                 alarm.is_active() ? "" : "; latched until `cellflow clear`"));
}

void add_alarms(const CellAlarms& alarms, const Cell& cell, Json& object) {
    object.set("alarms", alarms.sentences())
        .set("alarm_details", alarms_json(alarms.current, true, cell))
        .set("alarm_history", alarms_json(alarms.history, false, cell));
}

}  // namespace cellflow
