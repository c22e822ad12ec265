#include "tasks/meter/meter_task.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace cellflow {

MeterTask::MeterTask(RunningCell cell, BusSession& bus, std::function<void()> keep_alive, Instant now)
    : cell_(std::move(cell)),
      bus_(bus),
      health_at_start_(bus.health()),
      engine_(cell_.shared(), {health_at_start_.name, true},
              [this, keep_alive = std::move(keep_alive)](const std::string& stream, const Frame& frame) {
                  bus_.publish(stream, frame);
                  if (frame.rows() >= Block::capacity) keep_alive();
              }),
      store_(state_folder(*cell_)) {
    bus_.before_report = [this] {
        compute_backlog();
        count_rows();
    };
    adopt_cell(now);
}

void MeterTask::take(const ReceivedFrame* received, Instant now) {
    if (received == nullptr) return compute_backlog();
    const std::size_t rows = received->stream == event_stream ? 0 : received->frame.rows();
    const bool may_defer = rows > 0 && backlog_rows_ + rows < Block::capacity;
    if (!may_defer) compute_backlog();
    const std::string& problem =
        may_defer ? engine_.accept(received->stream, received->frame) : engine_.take(received->stream, received->frame);
    if (may_defer) backlog_rows_ += rows;
    if (!problem.empty()) bus_.count_malformed(problem);
    if (health_at_start_.restarts > 0 && arrived_before_start(*received)) ++bus_.health().lost_frames;
    inputs_.take(*received, now);
    silences_.take(*received);
    // `cellflow reset` confirms when the task answers its next ping, so the zeroed totals must be saved before that.
    if (received->frame.event.kind == Event::Kind::reset) save_totals_and_wait();
    if (cell_.follow(*received)) reload(now);
}

void MeterTask::compute_backlog() {
    if (std::exchange(backlog_rows_, 0) > 0) engine_.compute();
}

/// Whether the task needs this frame, but the frame came before the task's meters had started.
bool MeterTask::arrived_before_start(const ReceivedFrame& received) {
    return !bus_.health().is_running() && received.frame.rows() > 0 &&
           bus_.health().sequences.contains(received.stream) && !engine_.unstarted().empty();
}

void MeterTask::reload(Instant now) {
    save_totals_and_wait();  // another task may take a meter over, and reads its totals from the file
    engine_.reload(cell_.shared());
    adopt_cell(now);
}

void MeterTask::adopt_cell(Instant now) {
    const std::string& name = health_at_start_.name;
    state_ = std::ranges::count(cell_->tasks(), name) > 0 ? TaskState::subscribing : TaskState::removed;
    inputs_ = InputMonitor(*cell_, name, now);
    subscribe(true);
    ++cells_adopted_;
    start_totals_.clear();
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
    if (state_ == TaskState::subscribing && bus_.is_synchronised()) {
        state_ = TaskState::starting_meters;
        next_start_events_ = now;
    }
    if (state_ == TaskState::starting_meters) start_meters(now);
    if (now >= next_periodic_work_) do_periodic_work(now);
}

/// Each meter starts at the point where its `started` event comes back in the hub's order of frames.
void MeterTask::start_meters(Instant now) {
    compute_backlog();
    const std::vector<std::string> meters = engine_.unstarted();
    if (meters.empty()) {
        state_ = TaskState::running;
        bus_.health().cell_fingerprint = cell_.fingerprint();
        return bus_.set_state(ProcessState::running);
    }
    if (now < next_start_events_) return;
    next_start_events_ = now + heartbeat_period;
    const std::string token = fmt::format("{}-{}", bus_.id(), cells_adopted_);
    engine_.for_each_runner([&](const MeterRunner& runner) {
        const CellMeter& meter = runner.meter();
        if (std::ranges::find(meters, meter.name) == meters.end()) return;
        if (!start_totals_.contains(meter.name)) {
            const bool saved = runner.counts().rows == 0 && meter.model->publishes_totals();
            start_totals_[meter.name] = saved ? store_.load(meter.name) : runner.counts().live.values();
        }
        bus_.publish({Event::Kind::started, meter.name, token, start_totals_[meter.name].numbers()});
    });
}

void MeterTask::do_periodic_work(Instant now) {
    constexpr std::chrono::milliseconds period(250);
    next_periodic_work_ = now + period;
    compute_backlog();
    bus_.health().silent_inputs = inputs_.find_silent_inputs(now);
    if (bus_.streams().contains("") && !inputs_.wants_all_streams(now)) subscribe(false);
    for (const std::string& stream : silences_.find_timed_out(engine_.awaited(), *cell_, bus_.peers(), now)) {
        bus_.publish({Event::Kind::silent, stream});
    }
    save_totals(false);
}

void MeterTask::save_totals(bool final) {
    const std::vector<std::string> unstarted = engine_.unstarted();
    engine_.for_each_runner([&](const MeterRunner& runner) {
        const CellMeter& meter = runner.meter();
        if (!meter.model->publishes_totals() || std::ranges::count(unstarted, meter.name) > 0) return;
        store_.save(meter.name, runner.counts().live.values(), final);
    });
}

void MeterTask::save_totals_and_wait() {
    save_totals(false);
    store_.flush();
}

void MeterTask::count_rows() {
    Health& health = bus_.health();
    health.rows = health_at_start_.rows;
    health.uncertain_rows = health_at_start_.uncertain_rows;
    health.bad_rows = health_at_start_.bad_rows;
    engine_.for_each_runner([&](const MeterRunner& runner) {
        health.rows += runner.counts().rows;
        health.uncertain_rows += runner.counts().uncertain_rows;
        health.bad_rows += runner.counts().bad_rows;
    });
}

void MeterTask::begin_stop() {
    compute_backlog();
    for (const std::string& stream : engine_.awaited()) {
        if (cell_->find(stream) == nullptr) bus_.publish({Event::Kind::silent, stream});
    }
}

void MeterTask::finish_stop() {
    compute_backlog();
    save_totals(true);
}

}  // namespace cellflow
