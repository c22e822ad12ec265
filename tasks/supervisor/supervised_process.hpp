#pragma once

#include <memory>

#include "tasks/lib/os/child_process.hpp"
#include "tasks/lib/bus/bus_client.hpp"

namespace cellflow {

/// One of the processes that the supervisor keeps running: its starts, its deaths and the pauses between them.
class Ward {
public:
    /// In the order of starting, and the reverse of stopping: a recording begins before any result and ends after.
    enum class Role { hub, recorder, task, display };

    Ward(std::string name, Role role, std::vector<std::string> command, std::string running_copy);

    const std::string& name() const { return name_; }
    Role role() const { return role_; }
    bool is_alive() const { return child_ != nullptr; }

    /// Whether its present process has reported that it runs.
    bool is_ready() const { return ready_; }

    /// Starts it, unless it is alive, given up or still pausing after a death.
    void start_if_due();

    /// Takes note of a report, if it is from the present process and that runs the right cell.
    void hear(const Report& report, std::uint64_t cell_fingerprint);

    /// Its silence so far is not its fault.
    void excuse() { heard_ = Clock::now(); }
    bool is_hung() const;

    /// How it ended, once only.
    std::optional<Child::Exit> reap();

    /// Asks it to stop, and never starts it again. It is killed if it then hangs.
    void dismiss();
    bool is_dismissed() const { return dismissed_; }
    void kill() const { child_->kill(); }

    /// What to report for it while it has no process.
    Health obituary() const;

private:
    std::string name_;
    Role role_;
    std::vector<std::string> command_;
    std::string running_copy_;

    std::unique_ptr<Child> child_;
    unsigned starts_ = 0;
    Health counts_;  ///< from its last report
    bool ready_ = false;
    bool dismissed_ = false;
    Clock::time_point started_;
    Clock::time_point heard_;
    Clock::time_point next_start_;
    Clock::duration pause_{};
};

}  // namespace cellflow
