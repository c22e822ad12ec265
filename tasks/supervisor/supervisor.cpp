#include "tasks/supervisor/supervisor.hpp"

#include <fmt/format.h>
#include <systemd/sd-daemon.h>

#include <algorithm>
#include <cstdio>
#include <list>

#include "conversions/error.hpp"
#include "conversions/text.hpp"
#include "plugins/builtin/builtin.hpp"
#include "tasks/lib/bus/cell_alarms.hpp"
#include "tasks/lib/bus/health_query.hpp"
#include "tasks/lib/cell/running_cell.hpp"
#include "tasks/lib/cell/storage.hpp"
#include "tasks/lib/engine/input_timing.hpp"
#include "tasks/lib/os/memory_file.hpp"
#include "tasks/lib/os/process.hpp"
#include "tasks/supervisor/alarm_store.hpp"
#include "tasks/supervisor/process_alarms.hpp"
#include "tasks/supervisor/runtime_files.hpp"
#include "tasks/supervisor/supervised_process.hpp"

namespace cellflow {
namespace {

using namespace std::chrono_literals;

/// Whether a reload can add and remove processes with this role.
bool comes_from_cell_file(ProcessRole role) {
    return role == ProcessRole::task || role == ProcessRole::source || role == ProcessRole::sink;
}

class Supervisor {
public:
    explicit Supervisor(const RunOptions& options)
        : options_(options),
          cell_(options.cell_file, load_cell(options.cell_file)),
          bus_(cell_.address(), process_name(ProcessRole::supervisor)),
          files_(cell_),
          alarm_store_(state_folder(*cell_)) {
        print_warnings(*cell_);
        warn_of_overdue_calibrations(*cell_);
        alarm_store_.load(bus_.alarms(), wall_clock_ns());
        bus_.before_report = [this] { report_dead_processes(); };
        bus_.health().runs_without_links = options.without_links;
        bus_.follow_health();
        bus_.listen_to({std::string(event_stream)});
        adopt_cell();
    }

    int run() {
        if (start()) {
            bus_.set_state(ProcessState::running);
            const std::string page = page_address(bus_.peers(), Clock::now());
            std::vector<std::string> workers = cell_->tasks();
            if (!options_.without_links) std::ranges::move(cell_->link_processes(), std::back_inserter(workers));
            print_now(fmt::format("ready: cell '{}' with {}{}{}\n", cell_->name, joined(workers),
                                  page.empty() ? "" : "; its page is at ", page));
            sd_notify(0, "READY=1");
            for (const Alarm& alarm : bus_.alarms().current()) {
                if (alarm.raised_ns < began_ns_) bus_.announce(alarm);
            }
            while (!stop_requested()) {
                step(Stage::sources);
                if (take_reload_request()) request_reload();
                if (periodic_work_.take_if_due(Clock::now())) do_periodic_work();
            }
        }
        sd_notify(0, "STOPPING=1");
        stop();
        alarm_store_.save(bus_.alarms());
        return exit_status_;
    }

private:
    /// Returns false if a process cannot start. That is a fault of the setup, and ends the run.
    bool start() {
        for (const Stage stage : {Stage::bus, Stage::recording, Stage::work, Stage::sources}) {
            const auto is_starting = [&](const SupervisedProcess& each) {
                return each.stage() <= stage && !each.is_ready() && !each.is_stopped_for_good();
            };
            while (std::ranges::any_of(processes_, is_starting)) {
                if (stop_requested() || start_has_failed_) return false;
                step(stage);
            }
        }
        started_ = true;
        return true;
    }

    void do_periodic_work() {
        sd_notify(0, "WATCHDOG=1");
        files_.update();
        if (!recorder_awaits_space_ || recording_disk_alarm()) return;
        recorder_awaits_space_ = false;
        for (SupervisedProcess& each : processes_) {
            if (each.role() == ProcessRole::recorder) each.resume();
        }
    }

    std::optional<Alarm> recording_disk_alarm() const {
        return disk_alarm(options_.recording.value_or("").parent_path());
    }

    void update_alarms(Instant now) {
        for (const SupervisedProcess& each : processes_) {
            if (each.is_ready()) deaths_.take_recovery(each.name());
        }
        std::vector<Alarm> alarms = deaths_.alarms(now);
        std::ranges::move(reported_alarms(bus_.peers(), now), std::back_inserter(alarms));
        if (const auto alarm = recorder_awaits_space_ ? recording_disk_alarm() : std::nullopt) alarms.push_back(*alarm);
        bus_.set_alarm_conditions(std::move(alarms));
        if (bus_.alarms().current() == saved_alarms_) return;
        saved_alarms_ = bus_.alarms().current();
        alarm_store_.save(bus_.alarms());
    }

    void stop() {
        stopping_ = true;
        for (const Stage stage : {Stage::sources, Stage::work, Stage::recording, Stage::bus}) {
            if (stage == Stage::work && started_ && !cell_->meters.empty()) flush_chains();
            for (SupervisedProcess& each : processes_) {
                if (each.stage() != stage || each.is_stopped_for_good()) continue;
                if (started_ && each.role() == ProcessRole::recorder && !each.is_ready())
                    fail_run("the recorder is down, so the end of the recording is missing");
                each.stop_for_good(Clock::now());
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
        std::erase_if(processes_, [&](const SupervisedProcess& each) {
            const bool is_removed = comes_from_cell_file(each.role()) && each.is_stopped_for_good() && !each.is_alive();
            if (is_removed) deaths_.take_recovery(each.name());
            return is_removed;
        });
        if (!stopping_) update_alarms(now);
    }

    /// `run` goes on, but will exit with this status.
    void fail_run(const std::string& message, int status = 1) {
        log::error(message);
        if (exit_status_ == 0) exit_status_ = status;
    }

    void handle_exit(SupervisedProcess& process, const ProcessExit& exit, Instant now) {
        const std::string what = process.name() + " " + exit.description();
        const bool is_recorder = process.role() == ProcessRole::recorder;
        if (process.is_stopped_for_good()) {
            // A recorder or a task that does not end in good order has not saved all that it had.
            const bool saves = is_recorder || (process.role() == ProcessRole::task && started_);
            if (saves && (exit.status != 0 || exit.signal != 0)) fail_run(what + " while it was stopping");
            return;
        }
        // A disk that is full is no reason to go without flows.
        const bool cannot_write =
            !process.specification().restart_after_error && exit.status != 0 && (started_ || exit.status == 1);
        if (!started_ && !cannot_write) {
            start_has_failed_ = true;
            fail_run(what, exit.status == 2 ? 2 : 1);
            return process.stop_for_good(now);
        }
        if (cannot_write) {
            fail_run(what + "; nothing more is recorded");
            process.stop_for_good(now);
            recorder_awaits_space_ = recording_disk_alarm().has_value();
        } else {
            log::error(what + (stopping_ ? "" : "; restarting it"));
        }
        bus_.publish(process.health_while_down());
        const bool is_critical = process.role() == ProcessRole::task && announce_task_death(process.name(), what);
        deaths_.take_death(process.name(), what, is_critical, now, wall_clock_ns());
    }

    /// Tells the other tasks not to wait for the dead task's meters. Returns whether one of those is critical.
    bool announce_task_death(const std::string& task, const std::string& what) {
        bool critical = false;
        for (const CellMeter& meter : cell_->meters) {
            if (meter.task != task) continue;
            bus_.publish({Event::Kind::silent, meter.name});
            critical |= meter.critical;
        }
        if (critical) bus_.publish({Event::Kind::alarm, task, what});
        return critical;
    }

    void report_dead_processes() {
        for (const SupervisedProcess& each : processes_) {
            if (started_ && !stopping_ && !each.is_alive()) bus_.publish(each.health_while_down());
        }
    }

    /// The supervisor knows which intervals are open even after every task has been restarted.
    void follow_marks(const Event& event) {
        if (!event.mark) return;
        std::vector<Mark>& open = bus_.health().open_intervals;
        const bool has_ended =
            event.kind == Event::Kind::interval_stop || (event.result && event.mark->duration_ns > 0);
        if (has_ended) std::erase_if(open, [&](const Mark& mark) { return mark.id == event.mark->id; });
        if (event.kind == Event::Kind::interval_start && open.size() < max_open_intervals) open.push_back(*event.mark);
    }

    void take_event(const ReceivedFrame& received) {
        follow_marks(received.frame.event);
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
        running_text_ = MemoryFile(cell_->text);
        files_.update();
        bus_.health().cell_fingerprint = cell_.fingerprint();
        for (const ProcessSpecification& specification : process_table()) match_processes_to_cell(specification);
    }

    /// Stops the processes of this kind that the cell no longer needs, and adds those that it lacks.
    void match_processes_to_cell(const ProcessSpecification& specification) {
        std::vector<ProcessCommand> wanted = specification.commands(*cell_, options_);
        for (SupervisedProcess& each : processes_) {
            // A task that a reload has removed may be wanted again. Any other stopped process has failed, and stays so.
            if (each.role() != specification.role || (each.is_stopped_for_good() && comes_from_cell_file(each.role())))
                continue;
            const auto is_this = [&](const ProcessCommand& command) { return command.name == each.name(); };
            if (std::erase_if(wanted, is_this) == 0) each.stop_for_good(Clock::now());
        }
        for (const ProcessCommand& command : wanted) {
            const auto checkpoint = std::make_shared<const MemoryFile>();
            processes_.emplace_back(command.name, specification, [this, command, checkpoint](const Health& counts) {
                const StartupInfo info{running_text_.path(), checkpoint->path(), std::to_string(began_ns_), counts,
                                       clock_offset_ns_};
                return std::make_unique<ChildProcess>(command.arguments, info.environment());
            });
        }
    }

    const RunOptions& options_;
    RunningCell cell_;
    BusClient bus_;
    RuntimeFiles files_;
    MemoryFile running_text_;
    AlarmStore alarm_store_;
    std::vector<Alarm> saved_alarms_;
    ProcessAlarms deaths_;
    std::list<SupervisedProcess> processes_;
    HeartbeatTimer periodic_work_;
    std::int64_t began_ns_ = wall_clock_ns();
    std::int64_t clock_offset_ns_ = wall_clock_offset_ns();
    bool start_has_failed_ = false;
    bool recorder_awaits_space_ = false;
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
