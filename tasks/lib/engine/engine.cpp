#include "tasks/lib/engine/engine.hpp"

#include <algorithm>
#include <set>

namespace cellflow {
namespace {

/// The totals that a `started` event carries. Release 0.1 sent only four numbers.
MeterTotals totals_at_start(const Event& event) {
    if (event.totals) return *event.totals;
    const std::vector<double>& numbers = event.numbers;
    if (numbers.size() < 4) return {};
    return {.totals = {{"total_mass", "kg", numbers[0]}, {"total_volume", "m3", numbers[1]}},
            .skipped_time = numbers[2],
            .last_time = numbers[3]};
}

}  // namespace

Engine::Engine(std::shared_ptr<const Cell> cell, Options options, Sink sink)
    : options_(std::move(options)), sink_(std::move(sink)) {
    reload(std::move(cell));
}

void Engine::reload(std::shared_ptr<const Cell> cell) {
    release_rows_before_change(*cell);
    cell_ = std::move(cell);
    std::vector<const CellMeter*> wanted;
    for (const CellMeter& meter : cell_->meters) {
        if (options_.task.empty() || meter.task == options_.task) wanted.push_back(&meter);
    }
    std::ranges::stable_sort(wanted, {}, &CellMeter::depth);
    held_.follow(wanted);

    std::vector<EngineMeter> next;
    for (const CellMeter* meter : wanted) {
        const auto old = std::ranges::find_if(
            meters_, [&](const EngineMeter& local) { return local.live && local.meter().name == meter->name; });
        if (old == meters_.end()) {
            next.push_back({.live = std::make_unique<MeterRunner>(*meter, *cell_, options_.is_live),
                            .started = !options_.await_start});
        } else {
            change(next.emplace_back(std::move(*old)), *meter);
        }
    }
    meters_ = std::move(next);
    find_routes();
}

/// Computes the waiting rows of each meter that cannot keep its aligner in the next cell.
void Engine::release_rows_before_change(const Cell& next) {
    for (EngineMeter& local : meters_) {
        const CellMeter* meter = next.find(local.meter().name);
        const bool stays = meter != nullptr && (options_.task.empty() || meter->task == options_.task);
        if (!stays || !local.live->aligner().aligns_like(Aligner(*meter, next))) {
            local.for_each_runner([](MeterRunner& runner) { runner.aligner().abandon_waiting_rows(); });
        }
        drain(local);
    }
}

void Engine::change(EngineMeter& local, const CellMeter& meter) {
    const Aligner aligner(meter, *cell_);
    const bool is_rewired = !local.live->aligner().aligns_like(aligner);
    if (!is_rewired && meter.definition == local.meter().definition && meter.calibration == local.meter().calibration)
        return;
    const auto is_open = [&](const Mark& mark) {
        return local.live->integrator().intervals().find(mark.id) != nullptr;
    };
    const bool had_open_intervals = std::ranges::any_of(local.open_intervals, is_open);
    local.for_each_runner([&](MeterRunner& runner) { runner.change_meter(meter); });
    if (had_open_intervals) std::erase_if(local.open_intervals, std::not_fn(is_open));
    local.for_each_runner([&](MeterRunner& runner) {
        if (is_rewired) runner.aligner().rewire(aligner);
        runner.aligner().change_meter(meter);
    });
    if (!is_rewired) return;
    for (const HeldSample& sample : held_.samples_of(meter)) local.live->aligner().take_held_sample(sample);
    const auto arrives = [&](const std::string& stream) { return routes_.contains(stream); };
    if (options_.await_start && !std::ranges::all_of(aligner.streams(), arrives)) local.started = false;
}

void Engine::find_routes() {
    std::map<std::string, Route, std::less<>> routes;
    for (EngineMeter& local : meters_) {
        routes[local.meter().name].local = true;
        for (const std::string& stream : local.live->aligner().streams()) routes[stream].consumers.push_back(&local);
    }
    for (auto& [stream, route] : routes) {
        route.computed = cell_->find(stream) != nullptr;
        const auto old = routes_.find(stream);
        if (old == routes_.end()) continue;
        route.replaying = old->second.replaying;
        route.live_sequence = old->second.live_sequence;
        route.replay_sequence = old->second.replay_sequence;
    }
    routes_ = std::move(routes);

    std::set<std::string_view> feeders;
    for (const CellMeter& meter : cell_->meters) {
        for (const Reading& reading : meter.model->inputs.readings) {
            if (reading.source) feeders.insert(reading.source->stream);
        }
    }
    for (EngineMeter& local : meters_) local.feeds_a_meter = feeders.contains(local.meter().name);
}

const FrameProblems& Engine::take(const std::string& stream, const Frame& frame) {
    accept(stream, frame);
    compute();
    return problems_;
}

const FrameProblems& Engine::accept(const std::string& stream, const Frame& frame) {
    problems_.malformed.clear();
    problems_.timing.clear();
    if (stream == event_stream) {
        take_event(frame.event);
    } else if (const auto found = routes_.find(stream); found != routes_.end() && !found->second.local) {
        if (found->second.computed) take_computed(stream, found->second, frame);
        if (!found->second.computed) take_measured(stream, found->second, frame);
    }
    return problems_;
}

void Engine::take_measured(const std::string& stream, Route& route, const Frame& frame) {
    std::uint64_t& sequence = frame.replayed ? route.replay_sequence : route.live_sequence;
    const bool restarted = frame.sequence != 0 && frame.sequence < sequence;
    if (frame.sequence != 0) sequence = frame.sequence;
    if (frame.replayed) route.replaying = !frame.end;
    pool_.begin_frame();
    if (!frame.replayed && restarted) held_.forget(stream);
    if (!frame.replayed) held_.take(stream, frame);
    for (EngineMeter* local : route.consumers) {
        if (!local->started) continue;
        MeterRunner& runner = frame.replayed ? replay_runner(*local) : *local->live;
        runner.aligner().take_measured(stream, frame, restarted, pool_, problems_);
        // A replay of a meter's trigger may rely on a live source for the meter's other inputs.
        const std::string& clock = local->meter().clock.stream;
        if (!frame.replayed && local->replay && !route.replaying && routes_.at(clock).replaying) {
            local->replay->aligner().take_measured(stream, frame, restarted, pool_, problems_);
        }
    }
}

void Engine::take_computed(const std::string& stream, const Route& route, const Frame& frame) {
    if (!frame.replayed) held_.take(stream, frame);
    for (EngineMeter* local : route.consumers) {
        if (!local->started) continue;
        if (!frame.replayed) local->live->aligner().take_computed(stream, frame);
        if (local->replay) local->replay->aligner().take_computed(stream, frame);
    }
}

MeterRunner& Engine::replay_runner(EngineMeter& local) {
    if (local.replay) return *local.replay;
    local.replay = std::make_unique<MeterRunner>(local.meter(), *cell_);
    local.replay->counted_times = counted_times_;
    for (const auto& [mark, window] : windows_) local.replay->integrator().intervals().add_window(mark, window);
    for (Mark mark : local.open_intervals) {
        mark.time_ns.reset();
        local.replay->integrator().start_interval(mark);
    }
    return *local.replay;
}

void Engine::count_only(std::int64_t first_ns, std::int64_t last_ns) {
    counted_times_ = {first_ns, last_ns};
    for (EngineMeter& local : meters_)
        local.for_each_runner([&](MeterRunner& runner) { runner.counted_times = counted_times_; });
}

void Engine::compute() {
    for (EngineMeter& local : meters_) drain(local);
}

void Engine::take_event(const Event& event) {
    if (event.kind == Event::Kind::replay) return begin_replay(event);
    const auto route = routes_.find(event.subject);
    const bool runs_here = route != routes_.end() && route->second.local;
    for (EngineMeter& local : meters_) {
        const CellMeter& meter = local.meter();
        const bool is_silence =
            event.kind == Event::Kind::silent && !runs_here && (event.text.empty() || event.text == meter.task);
        const bool is_reset =
            event.kind == Event::Kind::reset && (event.subject.empty() || event.subject == meter.name);
        if (event.kind == Event::Kind::started && event.subject == meter.name) start(local, event);
        if (!local.started) continue;
        if (event.mark) take_mark(local, event);
        local.for_each_runner([&](MeterRunner& runner) {
            if (event.kind == Event::Kind::started || is_silence)
                runner.aligner().set_silent(event.subject, is_silence);
            if (is_reset) runner.add_reset(event);
        });
    }
}

void Engine::begin_replay(const Event& event) {
    for (auto& [stream, route] : routes_) {
        if (route.computed || (!event.streams.empty() && std::ranges::count(event.streams, stream) == 0)) continue;
        route.replaying = true;
        route.replay_sequence = 0;
        for (EngineMeter* local : route.consumers) {
            if (!local->started) continue;
            // A replay must give the same results as `compute`, so nothing from an earlier replay may stay.
            Aligner& aligner = replay_runner(*local).aligner();
            aligner.restart_stream(stream);
            aligner.set_silent(stream, false);
            if (local->meter().clock.stream == stream) aligner.add_event(event);
        }
    }
}

void Engine::start(EngineMeter& local, const Event& event) {
    // Live, the event is sent again until it comes back, so it may come twice; a recomputation must do the same.
    if (local.start_token == event.text && !event.text.empty()) return;
    const CellMeter& meter = cell_->meter(event.subject);
    local.start_token = event.text;
    local.live = std::make_unique<MeterRunner>(meter, *cell_, true, totals_at_start(event), local.live->counts());
    local.replay.reset();
    local.open_intervals.clear();
    local.started = true;
    // Only the event's samples count. A recomputation has also seen the samples that came while the task was down.
    held_.replace(meter, event.held);
    for (const HeldSample& sample : held_.samples_of(meter)) local.live->aligner().take_held_sample(sample);
}

void Engine::drain(EngineMeter& local) {
    local.for_each_runner([&](MeterRunner& runner) {
        runner.publishes_holdings = local.feeds_a_meter;
        if (options_.observe && !runner.observe)
            runner.observe = std::bind_front(options_.observe, std::cref(runner.meter()));
        while (Frame* frame = runner.next_frame()) {
            const std::string& name = runner.meter().name;
            frame->sequence = ++local.sequence;
            frame->replayed = &runner != local.live.get();
            if (frame->rows() > 0) local.last_rows_were_replayed = frame->replayed;
            sink_(name, *frame);
            take_computed(name, routes_.at(name), *frame);
        }
    });
    if (local.live->integrator().has_finished_intervals() ||
        (local.replay && local.replay->integrator().has_finished_intervals()))
        collect_intervals(local);
}

void Engine::flush() {
    for (EngineMeter& local : meters_) {
        local.for_each_runner([](MeterRunner& runner) { runner.aligner().stop_waiting(); });
        drain(local);
    }
}

const EngineMeter& Engine::meter(std::string_view name) const {
    return *std::ranges::find_if(meters_, [&](const EngineMeter& local) { return local.meter().name == name; });
}

std::vector<std::string> Engine::streams() const {
    std::vector<std::string> names;
    for (const auto& [stream, route] : routes_) {
        if (!route.local) names.push_back(stream);
    }
    return names;
}

bool Engine::awaits_verdict(const std::string& stream) const {
    bool awaits = false;
    for (const EngineMeter& local : meters_) {
        if (local.meter().clock.stream == stream)
            local.for_each_runner([&](const MeterRunner& runner) { awaits |= runner.aligner().awaits_verdict(); });
    }
    return awaits;
}

std::vector<std::string> Engine::awaited() const {
    std::vector<std::string> names;
    for (const EngineMeter& local : meters_) {
        local.for_each_runner([&](const MeterRunner& runner) { runner.aligner().add_awaited(names); });
    }
    std::erase_if(names, [&](const std::string& stream) { return routes_.at(stream).local; });
    std::ranges::sort(names);
    names.erase(std::unique(names.begin(), names.end()), names.end());
    return names;
}

}  // namespace cellflow
