#pragma once

#include "tasks/lib/cell/running_cell.hpp"
#include "tasks/lib/engine/engine.hpp"
#include "tasks/meter/clock_monitor.hpp"
#include "tasks/meter/frozen_monitor.hpp"
#include "tasks/meter/held_store.hpp"
#include "tasks/meter/input_monitor.hpp"
#include "tasks/meter/limit_monitor.hpp"
#include "tasks/meter/pending_resets.hpp"
#include "tasks/meter/silence_timer.hpp"
#include "tasks/meter/totals_store.hpp"

namespace cellflow {

/// The states of a task. It goes through the first three when it starts, and again after each reload.
enum class TaskState {
    subscribing,      ///< waits for the handshake, which proves that its subscriptions are in force
    starting_meters,  ///< has published a `started` event for each new meter, and waits for those to come back
    running,
    removed,  ///< a reload has left the task without meters, so its process ends
};

/// One task's engine on the bus: frames in, results out. Whatever depends on the clock becomes an event on the bus, so
/// that a recording holds it. This class has no socket and reads no clock; task_main.cpp has the loop that drives it.
class MeterTask {
public:
    /// The task's name is that of the session. `keep_alive` is called during long work, and must send heartbeats.
    MeterTask(RunningCell cell, const std::filesystem::path& runtime_folder, BusSession& bus,
              std::function<void()> keep_alive, Instant now);

    TaskState state() const { return state_; }

    /// Takes the next frame, or null if no frame is queued. Frames that are already queued are computed together, so
    /// a task that has fallen behind catches up quickly.
    void take(const ReceivedFrame* received, Instant now);

    /// How long the loop may wait for a message before it calls `take` and `update` again.
    std::chrono::milliseconds longest_wait() const;

    /// Advances the state, and does the periodic work that is due. The loop calls this after every `take`.
    void update(Instant now);

    /// The two halves of a stop. Between them, the loop passes on the frames that have already reached the hub.
    void begin_stop();
    void finish_stop();

    /// Computes the rows that have arrived, and brings the counts in the session's health up to date.
    void update_counts();

    /// Why the totals could not be saved; empty if they could.
    std::string saving_failure() { return store_.saver().failure(); }

    /// Waits until the totals and the held samples are written, or have failed to be written.
    void wait_for_files();

private:
    void compute_backlog();
    bool arrived_before_start(const ReceivedFrame& received);
    void reload(Instant now);
    void adopt_cell(Instant now);
    void subscribe(bool to_all_streams);
    void start_meters(Instant now);
    std::optional<Event> start_event(const EngineMeter& local);
    void do_periodic_work(Instant now);
    void save_totals(bool stopped_cleanly);
    void save_held_samples();
    void take_reset(const Event& event);
    void update_resets();
    void publish_finished_intervals();
    void update_interval_health();
    void update_health();
    void update_alarms();
    void take_clear();

    RunningCell cell_;
    BusSession& bus_;
    Health health_at_start_;
    Engine engine_;
    TotalsStore store_;
    HeldStore held_store_;
    PendingResets resets_;
    InputMonitor inputs_;
    SilenceTimer silences_;
    LimitMonitor limits_;
    ClockMonitor clocks_;
    FrozenMonitor frozen_;
    std::vector<Alarm> periodic_alarms_;  ///< those that only the periodic work looks for

    TaskState state_ = TaskState::subscribing;
    std::size_t backlog_rows_ = 0;
    std::map<std::string, std::pair<Instant, bool>>
        last_rows_;  ///< of each stream: when they came, and whether they were replayed
    Instant now_;    ///< of the last call that was given the time
    Instant next_periodic_work_;
    std::uint64_t slow_samples_saved_ = 0;
    log::Throttle timing_log_;
    log::Throttle saving_log_;

    // The `started` events are repeated until they come back. Each repeat has the same content.
    std::uint64_t cells_adopted_ = 0;
    std::map<std::string, Event> start_events_;
    Instant next_start_repeat_;
    std::set<std::string> own_totals_;  ///< the meters whose saved totals this task has locked
    Instant adopted_;
};

}  // namespace cellflow
