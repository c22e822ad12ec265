#include "tasks/lib/bus/health_query.hpp"

#include <algorithm>

#include "conversions/error.hpp"
#include "conversions/text.hpp"
#include "tasks/lib/os/process.hpp"

namespace cellflow {

std::set<std::string> expected_processes(const MeetingPlace& place, const Cell& cell) {
    const std::vector<std::string> tasks = cell.tasks();
    std::set<std::string> names(tasks.begin(), tasks.end());
    names.insert("hub");
    for (const auto& [name, pid] : place.processes()) names.insert(name);
    return names;
}

std::vector<std::string> roll_call(Member& member, const std::set<std::string>& processes, Clock::duration patience,
                                   const std::function<bool(const Health&)>& accepts) {
    constexpr std::chrono::milliseconds ping_period(50);
    const auto deadline = Clock::now() + patience;
    const std::uint64_t first_ping = member.ping();
    auto pinged = Clock::now();
    std::vector<std::string> unheard(processes.begin(), processes.end());
    while (!unheard.empty() && Clock::now() < deadline) {
        if (stop_requested()) fail("interrupted");
        member.next(ping_period);
        std::erase_if(unheard, [&](const std::string& name) {
            return member.answered(name) >= first_ping && (!accepts || accepts(member.reports().at(name).health));
        });
        if (Clock::now() - pinged < ping_period) continue;
        member.ping();
        pinged = Clock::now();
    }
    return unheard;
}

std::vector<Health> health_table(const Member& member, const Cell& cell) {
    std::vector<std::string> names = cell.tasks();
    names.insert(names.begin(), "hub");
    for (const auto& [name, report] : member.reports()) {
        const bool present = report.health.state != "stopped" && Clock::now() - report.heard < patience_with_silence;
        if (present && name != "supervisor" && std::ranges::count(names, name) == 0) names.push_back(name);
    }
    std::vector<Health> table;
    for (const std::string& name : names) {
        const auto report = member.reports().find(name);
        const bool heard = report != member.reports().end();
        Health& health = table.emplace_back(heard ? report->second.health : Health{.name = name, .state = "absent"});
        const bool lapsed = heard && Clock::now() - report->second.heard >= patience_with_silence;
        if (lapsed && health.state != "stopped") health.state = "silent";
    }
    return table;
}

std::string page_address(const Member& member) {
    const auto report = member.reports().find("web");
    return report != member.reports().end() && report->second.is_running() ? printable(report->second.health.address)
                                                                           : "";
}

std::vector<std::string> alarms(const Member& member) {
    const auto report = member.reports().find("supervisor");
    return report != member.reports().end() ? report->second.health.alarms : std::vector<std::string>{};
}

}  // namespace cellflow
