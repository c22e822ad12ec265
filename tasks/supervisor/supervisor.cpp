#include "tasks/supervisor/supervisor.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cstdio>
#include <list>

#include "conversions/error.hpp"
#include "conversions/text.hpp"
#include "plugins/builtin/builtin.hpp"
#include "tasks/lib/bus/health_query.hpp"
#include "tasks/lib/cell/running_cell.hpp"
#include "tasks/lib/engine/input_timing.hpp"
#include "tasks/lib/os/output_file.hpp"
#include "tasks/lib/os/process.hpp"
#include "tasks/supervisor/supervised_process.hpp"

namespace cellflow {
namespace {

using namespace std::chrono_literals;

class Supervisor {
public:
    explicit Supervisor(const RunOptions& options)
        : options_(options),
          cell_(options.cell_file, load_cell(options.cell_file)),
          bus_(cell_.address(), process_name(ProcessRole::supervisor)) {
        print_warnings(*cell_);
        bus_.before_report = [this] { report_dead_processes(); };
        link_source(bus_.address(), options.cell_file);
        remove_held_samples();
        bus_.follow_health();
        bus_.listen_to({std::string(event_stream)});
        adopt_cell();
    }

    ~Supervisor() {
        remove_held_samples();
        std::remove(running_copy(bus_.address()).c_str());
        std::remove(source_link(bus_.address().folder()).c_str());
    }

    int run() {
        if (start()) {
            bus_.set_state(ProcessState::running);
            const std::string page = page_address(bus_.peers(), Clock::now());
            print_now(fmt::format("ready: cell '{}' with {}{}{}\n", cell_->name, joined(cell_->tasks()),
                                  page.empty() ? "" : "; its page is at ", page));
            while (!stop_requested()) {
                step(Stage::work);
                if (take_reload_request()) request_reload();
            }
        }
        stop();
        return exit_status_;
    }

private:
    /// Held samples outlive a task, but not the cell: the next run may belong to another test.
    void remove_held_samples() const {
        for (const auto& file : held_samples_files(bus_.address().folder())) std::remove(file.c_str());
    }

    /// Returns false if a process cannot start. That is a fault of the setup, and ends the run.
    bool start() {
        for (const Stage stage : {Stage::bus, Stage::recording, Stage::work}) {
            const auto is_starting = [&](const SupervisedProcess& each) {
                return each.stage() <= stage && !each.is_ready();
            };
            while (std::ranges::any_of(processes_, is_starting)) {
                if (stop_requested() || exit_status_ != 0) return false;
                step(stage);
            }
        }
        started_ = true;
        return true;
    }

    void stop() {
        stopping_ = true;
        if (started_) flush_chains();
        for (const Stage stage : {Stage::work, Stage::recording, Stage::bus}) {
            for (SupervisedProcess& each : processes_) {
                if (each.stage() == stage && !each.is_stopped_for_good()) each.stop_for_good(Clock::now());
            }
            const auto is_stopping = [&](const SupervisedProcess& each) {
                return each.stage() == stage && each.is_alive();
            };
            while (std::ranges::any_of(processes_, is_stopping)) step(std::nullopt);
        }
    }

    /// Releases the rows that wait for a measured stream. Then pings the tasks once for each meter of the longest
    /// chain, so that those rows reach the end of their chains while every task still runs.
    void flush_chains() {
        const std::size_t longest = std::ranges::max(cell_->meters, {}, &CellMeter::depth).depth;
        if (longest == 0 && longest_lag_ns(*cell_) == 0) return;
        for (const auto& [stream, variables] : cell_->measured()) bus_.publish({Event::Kind::silent, stream});
        const Instant deadline = Clock::now() + 1s;
        for (std::size_t round = 0; round <= longest; ++round) {
            const auto has_not_answered = [&, ping = bus_.ping()](const SupervisedProcess& each) {
                return each.role() == ProcessRole::task && each.is_ready() &&
                       bus_.peers().answered_ping(each.name()) < ping;
            };
            while (std::ranges::any_of(processes_, has_not_answered) && Clock::now() < deadline) step(std::nullopt);
        }
    }

    /// Starts the processes of the stages up to `last_stage`, handles one message, and then checks every process.
    void step(std::optional<Stage> last_stage) {
        for (SupervisedProcess& each : processes_) {
            if (last_stage && each.stage() <= *last_stage) each.start_if_due(Clock::now());
        }
        const Instant before = Clock::now();
        // A long wait is safe while all is well, because the SIGCHLD of a dying process interrupts it.
        const bool all_is_well = std::ranges::all_of(processes_, &SupervisedProcess::is_ready) && !stopping_;
        if (const ReceivedFrame* received = bus_.next(all_is_well ? heartbeat_period : 20ms)) take_event(*received);
        const Instant now = Clock::now();
        // No heartbeat can arrive while the supervisor itself is suspended, or while the hub is down.
        const bool was_suspended = std::max(before - last_step_, now - before) > 1s;
        const bool hub_is_down = now - bus_.handshake().hub_heard() > 3 * heartbeat_period;
        last_step_ = now;
        for (SupervisedProcess& each : processes_) {
            if (const PeerReport* report = bus_.peers().find(each.name()))
                each.take_report(*report, cell_.fingerprint());
            const bool needs_hub = each.role() != ProcessRole::hub && !each.is_stopped_for_good();
            if (was_suspended || (hub_is_down && needs_hub)) each.restart_timeout(now);
            if (each.kill_if_hung(now)) log::error(fmt::format("{} does not answer, and is killed", each.name()));
            if (const auto exit = each.collect_exit(now)) handle_exit(each, *exit, now);
        }
        std::erase_if(processes_, [](const SupervisedProcess& each) {
            return each.role() == ProcessRole::task && each.is_stopped_for_good() && !each.is_alive();
        });
    }

    void handle_exit(SupervisedProcess& process, const ProcessExit& exit, Instant now) {
        const bool failed_for_good = !process.specification().restart_after_error && exit.status != 0;
        if (process.is_stopped_for_good() && !failed_for_good) return;
        const std::string what = process.name() + " " + exit.description();
        if (!started_ || failed_for_good) {
            log::error(started_ && process.role() == ProcessRole::recorder ? what + "; nothing more is recorded"
                                                                           : what);
            if (exit_status_ == 0) exit_status_ = !started_ && exit.status == 2 ? 2 : 1;
            return process.stop_for_good(now);
        }
        log::error(what + (stopping_ ? "" : "; restarting it"));
        bus_.publish(process.health_while_down());
        if (process.role() == ProcessRole::task) announce_task_death(process.name(), what);
    }

    /// Tells the other tasks not to wait for the dead task's meters. Latches an alarm if one of them is critical.
    void announce_task_death(const std::string& task, const std::string& what) {
        constexpr std::size_t max_alarms = 100;
        bool critical = false;
        for (const CellMeter& meter : cell_->meters) {
            if (meter.task != task) continue;
            bus_.publish({Event::Kind::silent, meter.name});
            critical |= meter.critical;
        }
        if (!critical) return;
        log::error("ALARM: the critical task " + what);
        bus_.publish({Event::Kind::alarm, task, what});
        if (bus_.health().alarms.size() < max_alarms) bus_.health().alarms.push_back(what);
    }

    void report_dead_processes() {
        for (const SupervisedProcess& each : processes_) {
            if (started_ && !stopping_ && !each.is_alive()) bus_.publish(each.health_while_down());
        }
    }

    void take_event(const ReceivedFrame& received) {
        if (received.frame.event.kind == Event::Kind::alarms_cleared) bus_.health().alarms.clear();
        if (stopping_ || !cell_.follow(received)) return;
        adopt_cell();
        log::info("reloaded " + cell_.file().string());
    }

    void request_reload() {
        try {
            const Cell next = cell_.read_again();
            print_warnings(next);
            bus_.publish({Event::Kind::reload, "", next.text});
        } catch (const InputError& error) {
            std::fprintf(stderr, "error: %s\n", error.what());
            log::error("not reloading; the cell runs on as it was");
        }
    }

    void adopt_cell() {
        replace_file(running_copy(bus_.address()), cell_->text);
        bus_.health().cell_fingerprint = cell_.fingerprint();
        for (const ProcessSpecification& specification : process_table()) match_processes_to_cell(specification);
    }

    /// Stops the processes of this kind that the cell no longer needs, and adds those that it lacks.
    void match_processes_to_cell(const ProcessSpecification& specification) {
        std::vector<ProcessCommand> wanted = specification.commands(*cell_, options_);
        for (SupervisedProcess& each : processes_) {
            // A task that a reload has removed may be wanted again. Any other stopped process has failed, and stays so.
            if (each.role() != specification.role || (each.is_stopped_for_good() && each.role() == ProcessRole::task))
                continue;
            const auto is_this = [&](const ProcessCommand& command) { return command.name == each.name(); };
            if (std::erase_if(wanted, is_this) == 0) each.stop_for_good(Clock::now());
        }
        for (const ProcessCommand& command : wanted) {
            processes_.emplace_back(command.name, specification, [this, command](const Health& counts) {
                const StartupInfo info{running_copy(bus_.address()), counts};
                return std::make_unique<ChildProcess>(command.arguments, info.environment());
            });
        }
    }

    const RunOptions& options_;
    RunningCell cell_;
    BusClient bus_;
    std::list<SupervisedProcess> processes_;
    bool started_ = false;
    bool stopping_ = false;
    int exit_status_ = 0;
    Instant last_step_ = Clock::now();
};

}  // namespace

int supervise(const RunOptions& options) {
    catch_signals();
    log::name_process("run");
    return Supervisor(options).run();
}

}  // namespace cellflow
