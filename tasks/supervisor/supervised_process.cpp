#include "tasks/supervisor/supervised_process.hpp"

#include <algorithm>

namespace cellflow {
namespace {

using namespace std::chrono_literals;

constexpr auto patience_with_start = 20s;
constexpr auto patience_with_disk = 6s;

// The pause before a restart doubles with each death. It stays under the 2 s within which results should flow again,
// unless the process cannot even start.
constexpr auto first_pause = 50ms;
constexpr auto longest_pause = 1s;
constexpr auto longest_pause_without_start = 10s;
constexpr auto life_that_forgives = 5s;

}  // namespace

Ward::Ward(std::string name, Role role, std::vector<std::string> command, std::string running_copy)
    : name_(std::move(name)), role_(role), command_(std::move(command)), running_copy_(std::move(running_copy)) {}

void Ward::start_if_due() {
    if (child_ || dismissed_ || Clock::now() < next_start_) return;
    counts_.restarts = starts_++;
    child_ = std::make_unique<Child>(command_, Handover{running_copy_, counts_}.environment());
    started_ = heard_ = Clock::now();
}

void Ward::hear(const Report& report, std::uint64_t cell_fingerprint) {
    const Health& health = report.health;
    if (!child_ || dismissed_ || health.pid != child_->pid() || health.state != "running") return;
    if (health.cell_fingerprint != 0 && health.cell_fingerprint != cell_fingerprint) return;
    if (report.heard <= heard_ && ready_) return;
    heard_ = std::max(heard_, report.heard);
    counts_ = health;
    ready_ = true;
}

bool Ward::is_hung() const {
    const bool slow = dismissed_ || role_ == Role::recorder;
    const auto patience = slow ? patience_with_disk : ready_ ? patience_with_silence : patience_with_start;
    return child_ && Clock::now() - heard_ > patience;
}

std::optional<Child::Exit> Ward::reap() {
    const auto exit = child_ ? child_->exit() : std::nullopt;
    if (!exit) return exit;
    const auto now = Clock::now();
    const Clock::duration longest = ready_ ? longest_pause : longest_pause_without_start;
    pause_ = now - started_ > life_that_forgives ? first_pause
                                                 : std::clamp<Clock::duration>(2 * pause_, first_pause, longest);
    next_start_ = now + pause_;
    child_.reset();
    ready_ = false;
    return exit;
}

void Ward::dismiss() {
    dismissed_ = true;
    excuse();
    if (child_) child_->ask_to_stop();
}

Health Ward::obituary() const {
    Health health = counts_;
    health.name = name_;
    health.pid = 0;
    health.state = dismissed_ ? "failed" : "restarting";
    health.ping.clear();
    return health;
}

}  // namespace cellflow
