#include "tasks/supervisor/supervisor.hpp"

#include <algorithm>
#include <cstdio>
#include <list>

#include "conversions/error.hpp"
#include "conversions/text.hpp"
#include "plugins/builtin/builtin.hpp"
#include "tasks/lib/cell/running_cell.hpp"
#include "tasks/lib/os/process.hpp"
#include "tasks/lib/bus/health_query.hpp"
#include "tasks/lib/os/small_file.hpp"
#include "tasks/meter/task_main.hpp"
#include "tasks/supervisor/supervised_process.hpp"

namespace cellflow {
namespace {

using namespace std::chrono_literals;
using Role = Ward::Role;

class Supervisor {
public:
    explicit Supervisor(const RunOptions& options)
        : cell_(options.cell_file, load_cell(options.cell_file)), member_(cell_.place(), "supervisor") {
        print_warnings(*cell_);
        member_.before_report = [this] { report_for_the_dead(); };
        link_source(member_.place(), options.cell_file);
        member_.follow_health();
        member_.listen_to({std::string(event_stream)});
        add("hub", Role::hub, {command_path(), "hub", cell_.file()});
        if (!options.recorder.empty()) add("recorder", Role::recorder, options.recorder);
        if (!options.web.empty()) add("web", Role::display, options.web);
        adopt_cell();
    }

    ~Supervisor() {
        std::remove(running_copy(member_.place()).c_str());
        std::remove(source_link(member_.place().folder()).c_str());
    }

    int run() {
        if (start()) {
            member_.set_state("running");
            const std::string page = page_address(member_);
            print_now(fmt::format("ready: cell '{}' with {}{}{}\n", cell_->name, joined(cell_->tasks()),
                                  page.empty() ? "" : "; its page is at ", page));
            while (!stop_requested()) {
                step(Role::display);
                if (take_reload_request()) request_reload();
            }
        }
        stop();
        return status_;
    }

private:
    void add(const std::string& name, Role role, std::vector<std::string> command) {
        wards_.emplace_back(name, role, std::move(command), running_copy(member_.place()));
    }

    /// A process that cannot start at all is a fault of the setup, and ends the run.
    bool start() {
        for (const Role role : {Role::hub, Role::recorder, Role::display}) {
            const auto awaited = [&](const Ward& ward) { return ward.role() <= role && !ward.is_ready(); };
            while (std::ranges::any_of(wards_, awaited)) {
                if (stop_requested() || status_ != 0) return false;
                step(role);
            }
        }
        started_ = true;
        return true;
    }

    void stop() {
        stopping_ = true;
        if (started_) flush_chains();
        for (const Role role : {Role::task, Role::recorder, Role::hub}) {
            for (Ward& ward : wards_) {
                if (ward.role() >= role && !ward.is_dismissed()) ward.dismiss();
            }
            const auto awaited = [&](const Ward& ward) { return ward.role() >= role && ward.is_alive(); };
            while (std::ranges::any_of(wards_, awaited)) step(std::nullopt);
        }
    }

    /// Releases the rows that wait for a measured stream, and sees them down their chains while every task still runs.
    void flush_chains() {
        const std::size_t longest = std::ranges::max(cell_->meters, {}, &CellMeter::depth).depth;
        if (longest == 0) return;
        for (const auto& [stream, variables] : cell_->measured()) member_.publish({Event::Kind::silent, stream});
        const auto deadline = Clock::now() + 1s;
        for (std::size_t round = 0; round <= longest; ++round) {
            const auto awaited = [&, ping = member_.ping()](const Ward& ward) {
                return ward.role() == Role::task && ward.is_ready() && member_.answered(ward.name()) < ping;
            };
            while (std::ranges::any_of(wards_, awaited) && Clock::now() < deadline) step(std::nullopt);
        }
    }

    /// Deals with one message, then with every ward. Those up to `starting` are started if they are not running.
    void step(std::optional<Role> starting) {
        for (Ward& ward : wards_) {
            if (starting && ward.role() <= *starting) ward.start_if_due();
        }
        const auto before = Clock::now();
        const bool calm = std::ranges::all_of(wards_, &Ward::is_ready) && !stopping_;  // a death interrupts the wait
        if (const Delivery* delivery = member_.next(calm ? heartbeat_period : 20ms)) take_event(*delivery);
        // Nobody can be heard while the hub is away, or while this process was itself suspended.
        const bool suspended = std::max(before - last_step_, Clock::now() - before) > 1s;
        const bool deaf = Clock::now() - member_.hub_heard() > 3 * heartbeat_period;
        last_step_ = Clock::now();
        for (Ward& ward : wards_) {
            const auto report = member_.reports().find(ward.name());
            if (report != member_.reports().end()) ward.hear(report->second, cell_.fingerprint());
            if (suspended || (deaf && ward.role() != Role::hub && !ward.is_dismissed())) ward.excuse();
            tend(ward);
        }
        std::erase_if(wards_, [](const Ward& ward) {
            return ward.role() == Role::task && ward.is_dismissed() && !ward.is_alive();
        });
    }

    void tend(Ward& ward) {
        if (ward.is_hung()) {
            log::error(fmt::format("{} does not answer, and is killed", ward.name()));
            ward.kill();
            ward.excuse();
        }
        const auto exit = ward.reap();
        if (!exit) return;
        // A recorder that gives up by itself has met a full disk or the like, and another would fare no better.
        const bool recording_failed = ward.role() == Role::recorder && exit->status != 0;
        if (ward.is_dismissed() && !recording_failed) return;
        const std::string what = ward.name() + " " + exit->description();
        if (!started_ || recording_failed) {
            log::error(started_ ? what + "; nothing more is recorded" : what);
            if (status_ == 0) status_ = !started_ && exit->status == 2 ? 2 : 1;
            return ward.dismiss();
        }
        log::error(what + (stopping_ ? "" : "; restarting it"));
        member_.publish(ward.obituary());
        if (ward.role() == Role::task) mourn(ward.name(), what);
    }

    /// Releases whoever waits for a dead task's meters, and latches an alarm if one of them is critical.
    void mourn(const std::string& task, const std::string& what) {
        constexpr std::size_t most_alarms = 100;
        bool critical = false;
        for (const CellMeter& meter : cell_->meters) {
            if (meter.task != task) continue;
            member_.publish({Event::Kind::silent, meter.name});
            critical |= meter.critical;
        }
        if (!critical) return;
        log::error("ALARM: the critical task " + what);
        member_.publish({Event::Kind::alarm, task, what});
        if (member_.health().alarms.size() < most_alarms) member_.health().alarms.push_back(what);
    }

    void report_for_the_dead() {
        for (const Ward& ward : wards_) {
            if (started_ && !stopping_ && !ward.is_alive()) member_.publish(ward.obituary());
        }
    }

    void take_event(const Delivery& delivery) {
        if (delivery.frame.event.kind == Event::Kind::alarms_cleared) member_.health().alarms.clear();
        if (stopping_ || !cell_.follow(delivery)) return;
        adopt_cell();
        log::info("reloaded " + cell_.file().string());
    }

    void request_reload() {
        try {
            const Cell next = cell_.read_again();
            print_warnings(next);
            member_.publish({Event::Kind::reload, "", next.text});
        } catch (const InputError& error) {
            std::fprintf(stderr, "error: %s\n", error.what());
            log::error("not reloading; the cell runs on as it was");
        }
    }

    void adopt_cell() {
        replace_file(running_copy(member_.place()), cell_->text);
        member_.health().cell_fingerprint = cell_.fingerprint();
        std::vector<std::string> wanted = cell_->tasks();
        for (Ward& ward : wards_) {
            if (ward.role() == Role::task && !ward.is_dismissed() && std::erase(wanted, ward.name()) == 0)
                ward.dismiss();
        }
        for (const std::string& task : wanted) add(task, Role::task, task_command(task, cell_.file()));
    }

    LiveCell cell_;
    Member member_;
    std::list<Ward> wards_;
    bool started_ = false;
    bool stopping_ = false;
    int status_ = 0;
    Clock::time_point last_step_ = Clock::now();
};

}  // namespace

int supervise(const RunOptions& options) {
    catch_signals();
    log::name_process("run");
    return Supervisor(options).run();
}

}  // namespace cellflow
