#include "tasks/meter/task_main.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "conversions/error.hpp"
#include "conversions/text.hpp"
#include "conversions/version.hpp"
#include "tasks/lib/bus/checkpoint.hpp"
#include "tasks/lib/os/process.hpp"
#include "tasks/meter/meter_task.hpp"

namespace cellflow {
namespace {

void run_task(RunningCell cell, const std::string& name) {
    BusClient bus(cell.address(), name);
    const auto keep_alive = [&] { bus.send_heartbeats(Clock::now()); };
    MeterTask task(std::move(cell), bus.address().folder(), bus, keep_alive, Clock::now());
    const auto take_next = [&] {
        const ReceivedFrame* received = bus.next(task.longest_wait());
        const Instant now = Clock::now();
        task.take(received, now);
        return now;
    };
    std::optional<Checkpoint> checkpoint;
    if (startup_info()) checkpoint.emplace(startup_info()->checkpoint_file);
    while (!stop_requested() && task.state() != TaskState::removed) {
        const bool was_running = bus.health().is_running();
        const Instant now = take_next();
        task.update(now);
        if (checkpoint && checkpoint->is_due(now)) {
            task.update_counts();
            checkpoint->write(bus.health(), now);
        }
        if (!was_running && bus.health().is_running()) bus.print_ready();
        bus.warn_if_hub_is_silent();
    }
    task.begin_stop();
    bus.drain(take_next);
    task.finish_stop();
    // A supervisor removes the held samples when the whole cell stops. Without a supervisor, the task does that.
    if (!startup_info()) std::remove(held_samples_file(bus.address().folder(), name).c_str());
    bus.leave();
    if (!task.saving_failure().empty()) fail("the last totals are not saved: {}", task.saving_failure());
}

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
        RunningCell cell(words[0]);
        print_warnings(*cell);
        const std::vector<std::string> tasks = cell->tasks();
        if (std::ranges::find(tasks, name) == tasks.end()) {
            refuse("cell '{}' has no task '{}'{}", cell->name, printable(name), suggestion(name, tasks));
        }
        run_task(std::move(cell), name);
        return 0;
    });
}

}  // namespace cellflow
