#include "tasks/meter/meter_task.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace cellflow {

MeterTask::MeterTask(RunningCell cell, const std::filesystem::path& runtime_folder, BusSession& bus,
                     std::function<void()> keep_alive, Instant now)
    : cell_(std::move(cell)),
      bus_(bus),
      health_at_start_(bus.health()),
      engine_(cell_.shared(), {health_at_start_.name, true},
              [this, keep_alive = std::move(keep_alive)](const std::string& stream, const Frame& frame) {
                  bus_.publish(stream, frame);
                  if (limits_.take(stream, frame, now_)) update_alarms();
                  if (frame.rows() >= Block::capacity) keep_alive();
              }),
      store_(state_folder(*cell_)),
      held_store_(runtime_folder, health_at_start_.name),
      now_(now) {
    bus_.before_report = [this] { update_health(); };
    adopt_cell(now);
}

void MeterTask::take(const ReceivedFrame* received, Instant now) {
    now_ = now;
    if (received == nullptr) return compute_backlog();
    const bool is_event = received->stream == event_stream;
    const std::size_t rows = is_event ? 0 : received->frame.rows();
    const bool may_defer = rows > 0 && backlog_rows_ + rows < Block::capacity;
    if (!may_defer) compute_backlog();
    const FrameProblems& problems = engine_.accept(received->stream, received->frame);
    if (engine_.held_samples().slow_samples() != slow_samples_saved_) save_held_samples();
    if (may_defer) backlog_rows_ += rows;
    if (!may_defer) engine_.compute();
    if (!problems.malformed.empty()) bus_.count_malformed(problems.malformed);
    if (!problems.timing.empty()) timing_log_.warning(problems.timing);
    if (health_at_start_.restarts > 0 && arrived_before_start(*received)) ++bus_.health().lost_frames;
    inputs_.take(*received, now);
    silences_.take(*received);
    clocks_.take(*received, now);
    if (problems.malformed.empty()) frozen_.take(received->stream, received->frame);
    if (rows > 0 && bus_.streams().contains(received->stream))
        last_rows_[received->stream] = {now, received->frame.replayed};
    if (is_event && received->frame.event.kind == Event::Kind::alarms_cleared) take_clear();
    if (is_event && received->frame.event.kind == Event::Kind::reset) take_reset(received->frame.event);
    if (cell_.follow(*received)) reload(now);
}

std::chrono::milliseconds MeterTask::longest_wait() const {
    using namespace std::chrono_literals;
    if (backlog_rows_ > 0) return 0ms;
    // No message announces that another task has unlocked a meter's totals, or that a save has ended.
    return state_ == TaskState::starting_meters || store_.is_unlocking() ? 5ms : heartbeat_period;
}

void MeterTask::compute_backlog() {
    if (std::exchange(backlog_rows_, 0) > 0) engine_.compute();
}

/// Whether the task needs this frame, but the frame came before the task's meters had started.
bool MeterTask::arrived_before_start(const ReceivedFrame& received) {
    return !bus_.health().is_running() && received.frame.rows() > 0 &&
           bus_.health().sequences.contains(received.stream) &&
           !std::ranges::all_of(engine_.meters(), &EngineMeter::started);
}

void MeterTask::reload(Instant now) {
    // Another task may take a meter over, and then reads the meter's totals and held samples from their files.
    save_totals(false);
    save_held_samples();
    engine_.reload(cell_.shared());
    std::erase_if(own_totals_, [&](const std::string& name) {
        const CellMeter* meter = cell_->find(name);
        const bool has_left = meter == nullptr || meter->task != health_at_start_.name;
        if (has_left) store_.unlock_after_saving(name);
        return has_left;
    });
    adopt_cell(now);
}

void MeterTask::adopt_cell(Instant now) {
    const std::string& name = health_at_start_.name;
    state_ = std::ranges::count(cell_->tasks(), name) > 0 ? TaskState::subscribing : TaskState::removed;
    inputs_.follow(*cell_, name, now);
    limits_.follow(*cell_, name, now);
    clocks_.follow(*cell_, name);
    frozen_.follow(*cell_, name);
    subscribe(true);
    ++cells_adopted_;
    adopted_ = now;
    start_events_.clear();
}

void MeterTask::subscribe(bool to_all_streams) {
    const std::vector<std::string> needed = engine_.streams();
    std::set<std::string> streams(needed.begin(), needed.end());
    streams.emplace(event_stream);
    if (to_all_streams) streams.emplace();
    // Rows wait for another task's results only while that task is running, so its health must be known.
    const auto is_meter = [&](const std::string& stream) { return cell_->find(stream) != nullptr; };
    if (std::ranges::any_of(needed, is_meter)) bus_.follow_health();
    bus_.listen_to(streams);
}

void MeterTask::update(Instant now) {
    now_ = now;
    store_.update();
    if (state_ == TaskState::subscribing && bus_.is_synchronised()) {
        state_ = TaskState::starting_meters;
        held_store_.read_files();
    }
    if (state_ == TaskState::starting_meters) start_meters(now);
    if (resets_.has_unapplied()) update_resets();
    publish_finished_intervals();
    if (now >= next_periodic_work_) do_periodic_work(now);
}

/// Each meter starts at the point where its `started` event comes back in the hub's order of frames.
void MeterTask::start_meters(Instant now) {
    compute_backlog();
    const bool repeat_is_due = now >= next_start_repeat_;
    if (repeat_is_due) next_start_repeat_ = now + heartbeat_period;
    bool awaits_event = false;
    bool awaits_lock = false;
    for (const EngineMeter& local : engine_.meters()) {
        if (local.started) continue;
        const std::string& name = local.meter().name;
        const bool was_sent = start_events_.contains(name);
        if (auto event = was_sent ? std::nullopt : start_event(local)) start_events_[name] = std::move(*event);
        const bool is_ready = start_events_.contains(name);
        if (is_ready && (!was_sent || repeat_is_due)) bus_.publish(start_events_[name]);
        if (!is_ready && repeat_is_due && now - adopted_ > heartbeat_period)
            saving_log_.warning(name + " waits for another task to save and unlock its totals");
        (is_ready ? awaits_event : awaits_lock) = true;
    }
    // A meter that waits long for its totals must not make the supervisor take the whole task for hung.
    if (awaits_event || (awaits_lock && now - adopted_ < heartbeat_timeout / 2)) return;
    if (!awaits_lock) state_ = TaskState::running;
    periodic_alarms_ = store_.alarms();
    bus_.health().cell_fingerprint = cell_.fingerprint();
    bus_.set_state(ProcessState::running);
}

/// Returns nothing while another task has the meter's totals locked.
std::optional<Event> MeterTask::start_event(const EngineMeter& local) {
    const CellMeter& meter = local.meter();
    MeterTotals totals = local.live->integrator().saved_totals();
    if (meter.model->publishes_totals() && local.start_token.empty()) {
        if (!store_.try_lock(meter.name)) return std::nullopt;
        own_totals_.insert(meter.name);
        totals = store_.load(meter);
        // The cell ran on while this task was down, so rows were lost, however the task had ended.
        if (health_at_start_.restarts > 0 || cells_adopted_ > 1) totals.stopped_cleanly = false;
        held_store_.read_files();  // the task that held the lock may have saved newer samples
    }
    Event event{
        Event::Kind::started,
        meter.name,
        fmt::format("{}-{}", bus_.id(), cells_adopted_),
        {totals.value_of("total_mass"), totals.value_of("total_volume"), totals.skipped_time, totals.last_time}};
    event.totals = std::move(totals);
    // Where two samples are of one variable, the first counts. The engine's own samples are the newest.
    event.held = engine_.held_samples().samples_of(meter);
    std::ranges::move(held_store_.samples_for(meter), std::back_inserter(event.held));
    return event;
}

void MeterTask::do_periodic_work(Instant now) {
    constexpr std::chrono::milliseconds period(250);
    next_periodic_work_ = now + period;
    compute_backlog();
    bus_.health().silent_inputs = inputs_.find_silent_inputs(now);
    if (bus_.streams().contains("") && !inputs_.wants_all_streams(now)) subscribe(false);
    for (const std::string& stream : silences_.find_timed_out(engine_, bus_.peers(), now)) {
        bus_.publish({Event::Kind::silent, stream});
    }
    save_totals(false);
    save_held_samples();
    limits_.age_trips();
    periodic_alarms_ = store_.alarms();
    std::ranges::move(clocks_.update(now), std::back_inserter(periodic_alarms_));
    std::ranges::move(frozen_.alarms(), std::back_inserter(periodic_alarms_));
    update_alarms();
}

void MeterTask::update_alarms() {
    std::vector<Alarm> alarms = limits_.alarms(now_);
    alarms.insert(alarms.end(), periodic_alarms_.begin(), periodic_alarms_.end());
    bus_.set_alarm_conditions(std::move(alarms));
}

void MeterTask::take_clear() {
    limits_.clear(now_);
    update_alarms();
    bus_.clear_alarms();
}

void MeterTask::save_totals(bool stopped_cleanly) {
    for (const EngineMeter& local : engine_.meters()) {
        const CellMeter& meter = local.meter();
        if (local.start_token.empty() || (!meter.model->publishes_totals() && !own_totals_.contains(meter.name)))
            continue;
        // A reload may have given a running meter its first total.
        if (!own_totals_.contains(meter.name) && !store_.try_lock(meter.name)) continue;
        own_totals_.insert(meter.name);
        MeterTotals totals = local.live->integrator().saved_totals();
        // If no row has come since a crash, the rows that the crash cost are still missing.
        totals.stopped_cleanly = stopped_cleanly && !local.live->totals().is_in_outage();
        store_.save(meter.name, totals);
    }
}

void MeterTask::save_held_samples() {
    slow_samples_saved_ = engine_.held_samples().slow_samples();
    held_store_.save(engine_.held_samples().all());
}

void MeterTask::take_reset(const Event& event) {
    // A meter that has not started ignores a reset, so the task must not confirm it.
    const auto has_missed_it = [&](const EngineMeter& local) {
        return !local.started && (event.subject.empty() || event.subject == local.meter().name);
    };
    if (std::ranges::none_of(engine_.meters(), has_missed_it)) resets_.add(event.text.substr(0, longest_name));
}

/// A reset takes its place behind the rows that are still waiting, so it may be applied some time after its event.
void MeterTask::update_resets() {
    const auto is_behind = [](const EngineMeter& local) { return local.live->waiting_resets() > 0; };
    if (std::ranges::any_of(engine_.meters(), is_behind)) return;
    save_totals(false);
    resets_.mark_applied(store_.saver());
}

void MeterTask::update_counts() {
    compute_backlog();
    bus_.update_sequences();
    Health& health = bus_.health();
    health.rows = health_at_start_.rows;
    health.uncertain_rows = health_at_start_.uncertain_rows;
    health.bad_rows = health_at_start_.bad_rows;
    for (const EngineMeter& local : engine_.meters()) {
        local.for_each_runner([&](const MeterRunner& runner) {
            health.rows += runner.counts().rows;
            health.uncertain_rows += runner.counts().uncertain_rows;
            health.bad_rows += runner.counts().bad_rows;
        });
    }
}

void MeterTask::publish_finished_intervals() {
    for (FinishedInterval& each : engine_.take_finished_intervals())
        bus_.publish(Event{.kind = Event::Kind::interval_result,
                           .subject = each.mark.name,
                           .mark = each.mark,
                           .result = std::move(each.result)});
}

void MeterTask::update_interval_health() {
    publish_finished_intervals();  // so that an interval's result always comes before the report that it is closed
    Health& health = bus_.health();
    health.open_intervals.clear();
    health.data_time = {};
    for (const EngineMeter& local : engine_.meters()) {
        for (const Mark& mark : local.open_intervals) {
            if (std::ranges::count(health.open_intervals, mark.id, &Mark::id) == 0)
                health.open_intervals.push_back(mark);
        }
        const auto last = last_rows_.find(local.meter().clock.stream);
        if (last == last_rows_.end()) continue;
        const auto [arrived, replayed] = last->second;
        const std::optional<std::int64_t> time_ns =
            (replayed && local.replay ? local.replay : local.live)->aligner().last_row_ns();
        const double age = seconds_of(now_ - arrived);
        if (!time_ns || (health.data_time.time_ns && age >= health.data_age_seconds)) continue;
        health.data_time = {.time_ns = shifted(*time_ns, local.meter().clock_delay_ns), .replayed = replayed};
        health.data_age_seconds = age;
    }
}

void MeterTask::update_health() {
    update_counts();
    update_alarms();
    update_interval_health();
    Health& health = bus_.health();
    health.totals.clear();
    for (const EngineMeter& local : engine_.meters()) {
        if (local.start_token.empty() || !local.meter().model->publishes_totals()) continue;
        MeterTotals& totals = health.totals.emplace_back(local.latest().integrator().saved_totals());
        totals.meter = local.meter().name;
        totals.replayed = &local.latest() != local.live.get();
    }
    health.live_streams = inputs_.live_streams(now_);
    resets_.confirm_saved(store_.saver(), health.saved_resets);
}

void MeterTask::begin_stop() {
    compute_backlog();
    if (engine_.awaited().empty()) return;
    // The events name this task, because the rows of other tasks can go on waiting.
    for (const std::string& stream : engine_.streams()) {
        if (cell_->find(stream) == nullptr) bus_.publish({Event::Kind::silent, stream, health_at_start_.name});
    }
}

void MeterTask::finish_stop() {
    compute_backlog();
    save_totals(true);
    save_held_samples();
    wait_for_files();
}

void MeterTask::wait_for_files() {
    held_store_.saver().wait();
    store_.saver().wait();
    store_.update();
}

}  // namespace cellflow
