#include "tasks/meter/frozen_monitor.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace cellflow {

std::vector<Alarm> FrozenMonitor::alarms() const {
    std::vector<Alarm> alarms;
    for (const SensorSignals* each : {&live_, &replayed_}) {
        for (const auto& [stream, signals] : each->signals) {
            for (const SensorSignal& signal : signals) {
                const std::string variable = signal.reader.source().name();
                if (!signal.is_frozen() || std::ranges::count(alarms, variable, &Alarm::subject) > 0) continue;
                alarms.push_back(
                    {.kind = AlarmKind::frozen,
                     .subject = variable,
                     .cause = fmt::format("{} is frozen: it has stopped changing, so the results of '{}' may be wrong",
                                          variable, signal.meter),
                     .advice = "Check the sensor, and whether it is at the end of its range. If it may stand still, "
                               "give that input a longer `frozen_after`",
                     .is_warning = true});
            }
        }
    }
    return alarms;
}

}  // namespace cellflow
