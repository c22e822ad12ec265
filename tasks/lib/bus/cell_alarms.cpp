#include "tasks/lib/bus/cell_alarms.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "tasks/lib/bus/process_role.hpp"

namespace cellflow {
namespace {

void add_if_new(std::vector<Alarm>& alarms, const Alarm& alarm) {
    const auto is_same = [&](const Alarm& each) { return each.is_same_alarm(alarm); };
    if (std::ranges::none_of(alarms, is_same)) alarms.push_back(alarm);
}

}  // namespace

bool CellAlarms::is_alarmed() const { return !std::ranges::all_of(current, &Alarm::is_warning); }

std::vector<std::string> CellAlarms::sentences() const {
    std::vector<std::string> texts;
    texts.reserve(current.size());
    for (const Alarm& alarm : current) texts.push_back(alarm.sentence());
    return texts;
}

std::vector<Alarm> reported_alarms(const Peers& peers, Instant now) {
    std::vector<Alarm> alarms;
    for (const auto& [name, report] : peers.reports()) {
        const bool has_ended = report.health.state == ProcessState::stopped || !report.is_recent(now);
        if (has_ended || role_of(name) == ProcessRole::supervisor) continue;
        for (const Alarm& alarm : report.health.current_alarms) add_if_new(alarms, alarm);
    }
    return alarms;
}

CellAlarms cell_alarms(const Peers& peers, const std::vector<Health>& processes, Instant now, std::int64_t wall_ns) {
    const PeerReport* supervisor = peers.find(process_name(ProcessRole::supervisor));
    CellAlarms alarms;
    if (supervisor != nullptr) alarms = {supervisor->health.current_alarms, supervisor->health.past_alarms};
    for (const Alarm& alarm : reported_alarms(peers, now)) add_if_new(alarms.current, alarm);

    const auto add_down = [&](const std::string& process) {
        Alarm alarm = process_down_alarm(process);
        const PeerReport* report = peers.find(process);
        alarm.raised_ns = wall_ns - (report != nullptr ? std::chrono::nanoseconds(now - report->received).count() : 0);
        add_if_new(alarms.current, alarm);
    };
    if (supervisor != nullptr && !supervisor->is_recent(now)) add_down(supervisor->health.name);
    const bool is_supervised = supervisor != nullptr && supervisor->is_recent(now);
    for (const Health& process : processes) {
        const bool is_away = process.state == ProcessState::absent || process.state == ProcessState::stopped;
        if (process.state == ProcessState::silent || (is_away && !is_supervised)) add_down(process.name);
    }
    return alarms;
}

Alarm process_down_alarm(const std::string& process, const std::string& what) {
    if (role_of(process) == ProcessRole::recorder) {
        return {AlarmKind::recording_stopped, process,
                fmt::format("recording has stopped: {}", what.empty() ? "the recorder does not answer" : what),
                "The cell's log says why. Mend that; `cellflow record` starts another recorder"};
    }
    return {AlarmKind::task_down, process, fmt::format("{} is down{}{}", process, what.empty() ? "" : ": ", what),
            "If it does not come back, the cell's log says why"};
}

}  // namespace cellflow
