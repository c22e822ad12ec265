#include "tasks/lib/bus/health_query.hpp"

#include <algorithm>

#include "conversions/error.hpp"
#include "conversions/text.hpp"
#include "tasks/lib/os/process.hpp"

namespace cellflow {

std::set<std::string> expected_processes(const CellAddress& address, const Cell& cell) {
    const std::vector<std::string> tasks = cell.tasks();
    std::set<std::string> names(tasks.begin(), tasks.end());
    names.insert(process_name(ProcessRole::hub));
    for (const auto& [name, pid] : address.processes()) names.insert(name);
    return names;
}

std::vector<std::string> ping_processes(BusClient& bus, const std::set<std::string>& processes, Clock::duration timeout,
                                        const std::function<bool(const Health&)>& accepts) {
    constexpr std::chrono::milliseconds ping_period(50);
    const auto deadline = Clock::now() + timeout;
    const std::uint64_t first_ping = bus.ping();
    auto pinged = Clock::now();
    std::vector<std::string> unheard(processes.begin(), processes.end());
    while (!unheard.empty() && Clock::now() < deadline) {
        if (stop_requested()) fail("interrupted");
        bus.next(ping_period);
        std::erase_if(unheard, [&](const std::string& name) {
            return bus.peers().answered_ping(name) >= first_ping &&
                   (!accepts || accepts(bus.peers().reports().at(name).health));
        });
        if (Clock::now() - pinged < ping_period) continue;
        bus.ping();
        pinged = Clock::now();
    }
    return unheard;
}

std::vector<LinkHealth> links_of(const std::vector<Health>& table) {
    std::vector<LinkHealth> links;
    for (const Health& process : table) {
        for (LinkHealth link : process.links) {
            if (!process.is_running()) link.state = LinkState::down;
            if (!process.is_running()) link.rate = 0;
            links.push_back(std::move(link));
        }
    }
    return links;
}

bool runs_links(const Peers& peers) {
    const PeerReport* supervisor = peers.find(process_name(ProcessRole::supervisor));
    return supervisor == nullptr || !supervisor->health.runs_without_links;
}

std::vector<Health> health_table(const Peers& peers, const Cell& cell, Instant now) {
    std::vector<std::string> names = cell.tasks();
    if (runs_links(peers)) std::ranges::move(cell.link_processes(), std::back_inserter(names));
    names.insert(names.begin(), process_name(ProcessRole::hub));
    for (const auto& [name, report] : peers.reports()) {
        const bool present = report.health.state != ProcessState::stopped && report.is_recent(now);
        if (present && role_of(name) != ProcessRole::supervisor && std::ranges::count(names, name) == 0)
            names.push_back(name);
    }
    std::vector<Health> table;
    for (const std::string& name : names) {
        const PeerReport* report = peers.find(name);
        Health& health = table.emplace_back(report != nullptr ? report->health : Health{.name = name});
        if (report != nullptr && !report->is_recent(now) && health.state != ProcessState::stopped)
            health.state = ProcessState::silent;
    }
    return table;
}

std::string page_address(const Peers& peers, Instant now) {
    const PeerReport* report = peers.find(process_name(ProcessRole::web));
    return report != nullptr && report->is_running(now) ? printable(report->health.address) : "";
}

}  // namespace cellflow
