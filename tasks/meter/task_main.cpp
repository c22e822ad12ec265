#include "tasks/meter/task_main.hpp"

#include <algorithm>

#include "conversions/error.hpp"
#include "conversions/text.hpp"
#include "conversions/version.hpp"
#include "tasks/lib/engine/engine.hpp"
#include "tasks/meter/input_monitor.hpp"
#include "tasks/lib/cell/running_cell.hpp"
#include "tasks/lib/os/process.hpp"
#include "tasks/meter/totals_store.hpp"

namespace cellflow {
namespace {

using namespace std::chrono_literals;

/// How long rows wait for a live source that has gone quiet. One that samples more slowly is simply not waited for.
constexpr auto patience_with_source = 2s;
constexpr auto chore_period = 250ms;

/// The engine on the bus: frames in, results out, and the wall clock turned into events.
class Task {
public:
    Task(LiveCell cell, std::string name)
        : cell_(std::move(cell)),
          name_(std::move(name)),
          member_(cell_.place(), name_),
          engine_(cell_.shared(), {name_, true},
                  [this](const std::string& stream, const Frame& frame) { send(stream, frame); }),
          store_(state_folder(*cell_)) {
        member_.before_report = [this] {
            compute_backlog();
            count_rows();
        };
        adopt_cell();
    }

    void run() {
        while (!stop_requested() && !retired_) {
            step();
            if (Clock::now() >= next_chores_ || (starting_ && member_.in_step())) do_chores();
        }
        finish();
    }

private:
    /// Frames that are already queued are computed together, so a task that has fallen behind catches up quickly.
    void step() {
        const Delivery* delivery = member_.next(backlog_rows_ > 0 ? 0ms : heartbeat_period);
        if (delivery == nullptr) return compute_backlog();
        const std::size_t rows = delivery->stream == event_stream ? 0 : delivery->frame.rows();
        const bool may_wait = rows > 0 && backlog_rows_ + rows < Block::capacity;
        if (!may_wait) compute_backlog();
        const std::string& complaint = may_wait ? engine_.accept(delivery->stream, delivery->frame)
                                                : engine_.take(delivery->stream, delivery->frame);
        if (may_wait) backlog_rows_ += rows;
        if (!complaint.empty()) member_.complain(complaint);
        if (starting_ && is_restart() && missed(*delivery)) ++member_.health().lost_frames;
        inputs_.see(*delivery);
        if (delivery->frame.rows() > 0) replaying_ = delivery->frame.replayed;
        if (!quiet_since_.empty()) quiet_since_.erase(delivery->stream);
        if (delivery->frame.event.kind == Event::Kind::replay) replaying_ = true;
        if (delivery->frame.event.kind == Event::Kind::reset) secure_totals();
        if (cell_.follow(*delivery)) reload();
    }

    void compute_backlog() {
        if (std::exchange(backlog_rows_, 0) > 0) engine_.compute();
    }

    /// Whether a frame that it needs has come before any of its meters could take it.
    bool missed(const Delivery& delivery) {
        return delivery.frame.rows() > 0 && member_.health().sequences.contains(delivery.stream) &&
               member_.health().state != "running" && !engine_.unstarted().empty();
    }

    void send(const std::string& stream, const Frame& frame) {
        member_.publish(stream, frame);
        if (frame.rows() >= Block::capacity) member_.keep_alive();
    }

    /// Before it confirms a reset, and before another task takes a meter over.
    void secure_totals() {
        save_totals(false);
        store_.flush();
    }

    void reload() {
        secure_totals();
        engine_.reload(cell_.shared());
        const std::vector<std::string> tasks = cell_->tasks();
        retired_ = std::ranges::find(tasks, name_) == tasks.end();
        adopt_cell();
    }

    void adopt_cell() {
        inputs_.watch(*cell_, name_);
        overhearing_ = true;
        listen();
        starting_ = true;
        announced_ = {};
        start_token_ = fmt::format("{}-{}", member_.health().pid, wall_clock_ns());
        start_totals_.clear();
    }

    void listen() {
        const std::vector<std::string> needed = engine_.streams();
        std::set<std::string> streams(needed.begin(), needed.end());
        streams.emplace(event_stream);
        if (overhearing_) streams.emplace();
        const auto is_meter = [&](const std::string& stream) { return cell_->find(stream) != nullptr; };
        if (std::ranges::any_of(needed, is_meter)) member_.follow_health();  // to know whether its feeders live
        member_.listen_to(streams);
    }

    void do_chores() {
        compute_backlog();
        if (starting_ && member_.in_step()) start_meters();
        if (Clock::now() < next_chores_) return;
        next_chores_ = Clock::now() + chore_period;
        member_.health().silent_inputs = inputs_.review();
        if (overhearing_ && !inputs_.wants_to_overhear()) {
            overhearing_ = false;
            listen();
        }
        release_waiting_rows();
        save_totals(false);
        member_.warn_without_hub();
    }

    /// Each meter begins where its `started` event falls in the hub's order.
    void start_meters() {
        const std::vector<std::string> meters = engine_.unstarted();
        if (meters.empty()) {
            starting_ = false;
            member_.health().cell_fingerprint = cell_.fingerprint();
            if (member_.health().state != "running") announce_ready(member_);
            return;
        }
        if (Clock::now() - announced_ < heartbeat_period) return;
        announced_ = Clock::now();
        engine_.for_each_runner([&](const Runner& runner) {
            const CellMeter& meter = runner.meter();
            if (std::ranges::find(meters, meter.name) == meters.end()) return;
            if (!start_totals_.contains(meter.name)) {
                const bool saved = runner.tally().rows == 0 && meter.model->publishes_totals();
                start_totals_[meter.name] = saved ? store_.load(meter.name) : runner.tally().live.values();
            }
            member_.publish({Event::Kind::started, meter.name, start_token_, start_totals_[meter.name].numbers()});
        });
    }

    /// Tells the bus, and so itself and any recording, of each stream that rows are waiting for in vain.
    void release_waiting_rows() {
        const auto now = Clock::now();
        std::map<std::string, Clock::time_point> quiet_since;
        for (const std::string& stream : engine_.awaited()) {
            const auto since = quiet_since_.contains(stream) ? quiet_since_[stream] : now;
            const CellMeter* feeder = cell_->find(stream);
            const auto report = feeder != nullptr ? member_.reports().find(feeder->task) : member_.reports().end();
            const bool will_come =
                feeder == nullptr ? replaying_ : report != member_.reports().end() && report->second.is_running();
            if (will_come || now - since < patience_with_source) {
                quiet_since[stream] = since;
            } else {
                member_.publish({Event::Kind::silent, stream});
            }
        }
        quiet_since_ = std::move(quiet_since);
    }

    void save_totals(bool final) {
        const std::vector<std::string> unstarted = engine_.unstarted();
        engine_.for_each_runner([&](const Runner& runner) {
            const CellMeter& meter = runner.meter();
            if (!meter.model->publishes_totals() || std::ranges::count(unstarted, meter.name) > 0) return;
            store_.save(meter.name, runner.tally().live.values(), final);
        });
    }

    void count_rows() {
        Health& health = member_.health();
        const Health before = handover() ? handover()->counts : Health{};
        health.rows = before.rows;
        health.uncertain_rows = before.uncertain_rows;
        health.bad_rows = before.bad_rows;
        engine_.for_each_runner([&](const Runner& runner) {
            health.rows += runner.tally().rows;
            health.uncertain_rows += runner.tally().uncertain_rows;
            health.bad_rows += runner.tally().bad_rows;
        });
    }

    /// Computes what has reached the hub already, and sees its results on their way.
    void finish() {
        compute_backlog();
        for (const std::string& stream : engine_.awaited()) {
            if (cell_->find(stream) == nullptr) member_.publish({Event::Kind::silent, stream});
        }
        member_.drain([&] { step(); });
        compute_backlog();
        save_totals(true);
        member_.leave();
    }

    LiveCell cell_;
    std::string name_;
    Member member_;
    Engine engine_;
    TotalsStore store_;
    InputWatch inputs_;

    std::size_t backlog_rows_ = 0;  ///< accepted, and not yet computed
    bool starting_ = true;
    bool overhearing_ = true;
    bool replaying_ = false;
    bool retired_ = false;
    std::string start_token_;
    std::map<std::string, TotalValues> start_totals_;
    Clock::time_point announced_;
    Clock::time_point next_chores_;
    std::map<std::string, Clock::time_point> quiet_since_;
};

}  // namespace

int task_main(const std::string& default_task, int argc, const char* const* argv) {
    return exit_status_of([&] {
        const std::vector<std::string> words(argv + 1, argv + argc);
        const std::string usage =
            fmt::format("usage: {} CELL {}\nRuns one task of a cell; `cellflow run` starts them all.", argv[0],
                        default_task.empty() ? "TASK" : "[TASK]");
        if (words.size() == 1 && (words[0] == "--help" || words[0] == "-h" || words[0] == "--version")) {
            print_now((words[0] == "--version" ? "cellflow " + std::string(version()) : usage) + "\n");
            return 0;
        }
        if (words.size() != 2 && (words.size() != 1 || default_task.empty())) refuse("{}", usage);
        const std::string name = words.size() == 2 ? words[1] : default_task;
        catch_signals();
        log::name_process(name);
        LiveCell cell(words[0]);
        print_warnings(*cell);
        const std::vector<std::string> tasks = cell->tasks();
        if (std::ranges::find(tasks, name) == tasks.end()) {
            refuse("cell '{}' has no task '{}'{}", cell->name, printable(name), suggestion(name, tasks));
        }
        Task(std::move(cell), name).run();
        return 0;
    });
}

std::vector<std::string> task_command(const std::string& task, const std::string& cell_file) {
    const bool has_own = task != "web" && task.find('/') == task.npos && is_regular_file(program_path(task));
    return {program_path(has_own ? task : "task"), cell_file, task};
}

}  // namespace cellflow
