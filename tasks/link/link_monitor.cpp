#include "tasks/link/link_monitor.hpp"

#include <fmt/format.h>

#include <chrono>

#include "conversions/text.hpp"

namespace cellflow {

using namespace std::chrono_literals;

LinkMonitor::LinkMonitor(const Link& link, const std::string& type, bool is_source)
    : health_{link.name, type, link.endpoint.text}, is_source_(is_source) {}

void LinkMonitor::take(const LinkReport& report, Instant now) {
    // A new connection does not prove that an instrument answers again.
    if (report.state != LinkState::waiting || health_.state != LinkState::failing) health_.state = report.state;
    health_.exchanges += report.exchanges;
    health_.missed_polls += report.missed_polls;
    if (report.is_new_connection) ++health_.connections;
    if (report.exchanges > 0 && (counts_.empty() || now - counts_.back().first >= 250ms))
        counts_.emplace_back(now, health_.exchanges);
    if (report.error.empty()) return;
    ++health_.errors;
    health_.last_error = printable(report.error);
    last_failure_ = now;
    alarm_kind_ = report.state == LinkState::down ? AlarmKind::link_down : AlarmKind::read_failed;
}

LinkHealth LinkMonitor::health(Instant now) {
    while (counts_.size() > 2 && now - counts_.front().first > 3s) counts_.pop_front();
    health_.rate = 0;
    if (counts_.size() >= 2) {
        const Clock::duration span = counts_.back().first - counts_.front().first;
        if (now - counts_.back().first < 2 * span && !is_failing())
            health_.rate = static_cast<double>(counts_.back().second - counts_.front().second) / seconds_of(span);
    }
    return health_;
}

std::optional<Alarm> LinkMonitor::alarm(Instant now) const {
    if (!last_failure_ || (!is_failing() && now - *last_failure_ > 1500ms)) return std::nullopt;
    const std::string name = fmt::format("{} '{}'", is_source_ ? "source" : "sink", health_.name);
    const std::string probe =
        is_source_ ? fmt::format("; `cellflow probe CELL {}` shows what comes", health_.name) : "";
    if (alarm_kind_ == AlarmKind::link_down) {
        return Alarm{alarm_kind_, health_.name,
                     fmt::format("{} has no connection at {}: {}", name, health_.endpoint, health_.last_error),
                     "Check the cable, the other end's power, and the `endpoint`" + probe};
    }
    return Alarm{alarm_kind_, health_.name, fmt::format("a read of {} has failed: {}", name, health_.last_error),
                 "Check the instrument's settings against the cell file" + probe};
}

}  // namespace cellflow
