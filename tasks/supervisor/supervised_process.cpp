#include "tasks/supervisor/supervised_process.hpp"

#include <algorithm>

namespace cellflow {
namespace {

using namespace std::chrono_literals;

/// A process that was asked to stop may still have to write to a slow disk.
constexpr auto stop_timeout = 6s;

// The restart delay doubles each time that the process dies. Results should flow again within 2 s, so the delay stays
// at 1 s or less, unless the process cannot start at all.
constexpr auto first_restart_delay = 50ms;
constexpr auto max_restart_delay = 1s;
constexpr auto max_restart_delay_after_failed_start = 10s;

/// After a process has lived this long, its restart delay begins again at the first value.
constexpr auto stable_run_time = 5s;

}  // namespace

void SupervisedProcess::start_if_due(Instant now) {
    if (process_ || stopped_for_good_ || now < next_start_) return;
    last_health_.restarts = starts_++;
    process_ = launch_(last_health_);
    started_ = last_heartbeat_ = now;
}

void SupervisedProcess::take_report(const PeerReport& report, std::uint64_t cell_fingerprint) {
    const Health& health = report.health;
    if (!process_ || stopped_for_good_ || health.pid != process_->pid() || !health.is_running()) return;
    if (health.cell_fingerprint != 0 && health.cell_fingerprint != cell_fingerprint) return;
    if (report.received <= last_heartbeat_ && ready_) return;
    last_heartbeat_ = std::max(last_heartbeat_, report.received);
    last_health_ = health;
    ready_ = true;
}

bool SupervisedProcess::kill_if_hung(Instant now) {
    const Clock::duration timeout = stopped_for_good_ ? stop_timeout
                                    : ready_          ? specification_->silence_timeout
                                                      : specification_->start_timeout;
    if (!process_ || now - last_heartbeat_ <= timeout) return false;
    process_->kill();
    restart_timeout(now);
    return true;
}

std::optional<ProcessExit> SupervisedProcess::collect_exit(Instant now) {
    const auto exit = process_ ? process_->exit() : std::nullopt;
    if (!exit) return exit;
    const Clock::duration longest = ready_ ? max_restart_delay : max_restart_delay_after_failed_start;
    restart_delay_ = now - started_ > stable_run_time
                         ? first_restart_delay
                         : std::clamp<Clock::duration>(2 * restart_delay_, first_restart_delay, longest);
    next_start_ = now + restart_delay_;
    process_.reset();
    ready_ = false;
    return exit;
}

void SupervisedProcess::stop_for_good(Instant now) {
    stopped_for_good_ = true;
    restart_timeout(now);
    if (process_) process_->ask_to_stop();
}

Health SupervisedProcess::health_while_down() const {
    Health health = last_health_;
    health.name = name_;
    health.pid = 0;
    health.state = stopped_for_good_ ? ProcessState::failed : ProcessState::restarting;
    health.ping.clear();
    return health;
}

}  // namespace cellflow
