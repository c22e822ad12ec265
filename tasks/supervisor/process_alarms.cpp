#include "tasks/supervisor/process_alarms.hpp"

#include "tasks/lib/bus/cell_alarms.hpp"

namespace cellflow {
namespace {

// A process keeps dying if it has died three times in a minute. That alarm ends 15 s after the last death.
constexpr std::size_t unstable_deaths = 3;
constexpr std::chrono::seconds unstable_window(60);
constexpr std::chrono::seconds stable_again(15);

}  // namespace

void ProcessAlarms::take_death(const std::string& process, const std::string& what, bool is_critical, Instant now,
                               std::int64_t wall_ns) {
    Process& known = processes_[process];
    known.what = what;
    known.is_down = true;
    known.last_deaths.push_back(now);
    if (known.last_deaths.size() > unstable_deaths) known.last_deaths.pop_front();
    if (is_critical) known.critical_death_ns = wall_ns;
}

void ProcessAlarms::take_recovery(const std::string& process) {
    if (const auto known = processes_.find(process); known != processes_.end()) known->second.is_down = false;
}

std::vector<Alarm> ProcessAlarms::alarms(Instant now) const {
    std::vector<Alarm> alarms;
    for (const auto& [name, process] : processes_) {
        if (process.is_down) alarms.push_back(process_down_alarm(name, process.what));
        const std::deque<Instant>& deaths = process.last_deaths;
        if (deaths.size() == unstable_deaths && deaths.back() - deaths.front() < unstable_window &&
            now - deaths.back() < stable_again) {
            alarms.push_back(
                {AlarmKind::task_unstable, name, name + " keeps dying", "The cell's log says how it ends"});
        }
        if (process.critical_death_ns == 0) continue;
        alarms.push_back({.kind = AlarmKind::critical_task,
                          .subject = name,
                          .cause = process.what + ", and it runs a critical meter",
                          .advice = "Its rows are missing for that time. Decide whether the test is still valid",
                          .latches = true,
                          .ended_ns = process.critical_death_ns});
    }
    return alarms;
}

}  // namespace cellflow
