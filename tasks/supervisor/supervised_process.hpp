#pragma once

#include <functional>
#include <memory>

#include "tasks/lib/bus/peers.hpp"
#include "tasks/lib/os/child_process.hpp"
#include "tasks/supervisor/process_table.hpp"

namespace cellflow {

/// One process that the supervisor keeps running. This class decides when the process has hung, and how long to wait
/// before each restart.
class SupervisedProcess {
public:
    /// Starts the process. `counts` are those of its last health report, from which a restarted process counts on.
    using Launcher = std::function<std::unique_ptr<ProcessHandle>(const Health& counts)>;

    SupervisedProcess(std::string name, const ProcessSpecification& specification, Launcher launch)
        : name_(std::move(name)), specification_(&specification), launch_(std::move(launch)) {}

    const std::string& name() const { return name_; }
    const ProcessSpecification& specification() const { return *specification_; }
    ProcessRole role() const { return specification_->role; }
    Stage stage() const { return specification_->stage; }

    bool is_alive() const { return process_ != nullptr; }

    /// Whether the process has reported, since its last start, that it is running.
    bool is_ready() const { return ready_; }

    /// Starts the process, unless it is alive, was stopped for good, or is still in its restart delay.
    void start_if_due(Instant now);

    /// Takes a health report. The report counts only if it comes from the present process, and that process runs the
    /// cell with this fingerprint.
    void take_report(const PeerReport& report, std::uint64_t cell_fingerprint);

    /// Restarts the heartbeat timeout. The supervisor calls this when it could not have heard the process, for
    /// example while the hub was down.
    void restart_timeout(Instant now) { last_heartbeat_ = now; }

    /// Kills the process if its timeout has passed. Returns whether it did.
    bool kill_if_hung(Instant now);

    /// If the process has ended since the last call, returns how, and begins the restart delay.
    std::optional<ProcessExit> collect_exit(Instant now);

    /// Asks the process to stop, and never starts it again. A process that does not stop in time counts as hung.
    void stop_for_good(Instant now);

    /// Undoes `stop_for_good`, because the cause of the process's failure has been removed.
    void resume() { stopped_for_good_ = false; }
    bool is_stopped_for_good() const { return stopped_for_good_; }

    /// The health report that the supervisor publishes in the process's name while the process is not alive.
    Health health_while_down() const;

private:
    std::string name_;
    const ProcessSpecification* specification_;
    Launcher launch_;

    std::unique_ptr<ProcessHandle> process_;
    unsigned starts_ = 0;
    Health last_health_;
    bool ready_ = false;
    bool stopped_for_good_ = false;
    Instant started_;
    Instant last_heartbeat_;
    Instant next_start_;
    Clock::duration restart_delay_{};
};

}  // namespace cellflow
