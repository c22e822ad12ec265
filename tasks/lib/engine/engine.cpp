#include "tasks/lib/engine/engine.hpp"

#include <algorithm>

namespace cellflow {

Engine::Engine(std::shared_ptr<const Cell> cell, Options options, Sink sink)
    : options_(std::move(options)), sink_(std::move(sink)) {
    reload(std::move(cell));
}

void Engine::reload(std::shared_ptr<const Cell> cell) {
    const auto goes_on = [&](const LocalMeter& local) {
        const CellMeter* next = cell->find(local.runner->meter().name);
        return next != nullptr && next->definition == local.runner->meter().definition;
    };
    for (LocalMeter& local : meters_) {
        if (!goes_on(local)) local.runner->aligner().stop_waiting();
        drain(local);
    }
    std::vector<const CellMeter*> meters;
    for (const CellMeter& meter : cell->meters) {
        if (options_.task.empty() || meter.task == options_.task) meters.push_back(&meter);
    }
    std::ranges::stable_sort(meters, {}, &CellMeter::depth);

    std::vector<LocalMeter> next;
    for (const CellMeter* meter : meters) {
        const auto old = std::ranges::find_if(meters_, [&](const LocalMeter& local) {
            return local.runner && local.runner->meter().name == meter->name;
        });
        if (old == meters_.end()) {
            next.push_back({std::make_unique<MeterRunner>(*meter, *cell), !options_.await_start});
        } else if (goes_on(*old)) {
            next.push_back(std::move(*old));
        } else {
            auto runner = std::make_unique<MeterRunner>(*meter, *cell, old->runner->counts());
            const auto arrives = [&](const std::string& stream) { return routes_.contains(stream); };
            const bool supplied = !options_.await_start || std::ranges::all_of(runner->aligner().streams(), arrives);
            next.push_back({std::move(runner), old->started && supplied, old->start_token});
        }
    }
    meters_ = std::move(next);
    cell_ = std::move(cell);
    find_routes();
}

void Engine::find_routes() {
    std::map<std::string, Route, std::less<>> routes;
    for (LocalMeter& local : meters_) {
        routes[local.runner->meter().name].local = true;
        for (const std::string& stream : local.runner->aligner().streams()) routes[stream].consumers.push_back(&local);
    }
    for (auto& [stream, route] : routes) {
        route.computed = cell_->find(stream) != nullptr;
        if (const auto old = routes_.find(stream); old != routes_.end()) route.sequence = old->second.sequence;
    }
    routes_ = std::move(routes);
    for (LocalMeter& local : meters_) local.route = &routes_.at(local.runner->meter().name);
}

const std::string& Engine::take(const std::string& stream, const Frame& frame) {
    accept(stream, frame);
    compute();
    return problem_;
}

const std::string& Engine::accept(const std::string& stream, const Frame& frame) {
    problem_.clear();
    if (stream == event_stream) {
        take_event(frame);
    } else if (const auto found = routes_.find(stream); found != routes_.end() && !found->second.local) {
        Route& route = found->second;
        const bool restarted = frame.sequence != 0 && frame.sequence < route.sequence;
        if (frame.sequence != 0) route.sequence = frame.sequence;
        for (LocalMeter* local : route.consumers) {
            if (!local->started) continue;
            Aligner& aligner = local->runner->aligner();
            if (route.computed) aligner.take_computed(stream, frame);
            if (!route.computed) aligner.take_measured(stream, frame, restarted, problem_);
        }
    }
    return problem_;
}

void Engine::compute() {
    for (LocalMeter& local : meters_) drain(local);
}

void Engine::take_event(const Frame& frame) {
    const Event& event = frame.event;
    const auto route = routes_.find(event.subject);
    const bool runs_here = route != routes_.end() && route->second.local;
    if (event.kind == Event::Kind::replay) {
        for (auto& [stream, each] : routes_) each.sequence = 0;
    }
    for (LocalMeter& local : meters_) {
        const bool is_subject = local.runner->meter().name == event.subject;
        if (event.kind == Event::Kind::started && is_subject) start(local, event);
        if (!local.started) continue;
        Aligner& aligner = local.runner->aligner();
        if (event.kind == Event::Kind::started) aligner.set_silent(event.subject, false);
        if (event.kind == Event::Kind::silent && !runs_here) aligner.set_silent(event.subject, true);
        if (event.kind == Event::Kind::replay || (event.kind == Event::Kind::reset && is_subject)) {
            aligner.take_totals_event(event.kind);
        }
    }
}

void Engine::start(LocalMeter& local, const Event& event) {
    // Live, the event is sent again until it comes back, so it may come twice; a recomputation must do the same.
    if (local.start_token == event.text && !event.text.empty()) return;
    local.start_token = event.text;
    MeterCounts counts = local.runner->counts();
    counts.live = Totals(TotalValues::of(event.numbers));
    counts.replay = {};
    local.runner = std::make_unique<MeterRunner>(cell_->meter(event.subject), *cell_, counts);
    local.started = true;
}

void Engine::drain(LocalMeter& local) {
    MeterRunner& runner = *local.runner;
    while (const Frame* frame = runner.next_frame()) {
        sink_(runner.meter().name, *frame);
        for (LocalMeter* consumer : local.route->consumers) {
            if (consumer->started) consumer->runner->aligner().take_computed(runner.meter().name, *frame);
        }
    }
}

void Engine::flush() {
    for (LocalMeter& local : meters_) {
        local.runner->aligner().stop_waiting();
        drain(local);
    }
}

std::vector<std::string> Engine::streams() const {
    std::vector<std::string> names;
    for (const auto& [stream, route] : routes_) {
        if (!route.local) names.push_back(stream);
    }
    return names;
}

std::vector<std::string> Engine::awaited() const {
    std::vector<std::string> names;
    for (const LocalMeter& local : meters_) local.runner->aligner().add_awaited(names);
    std::erase_if(names, [&](const std::string& stream) { return routes_.at(stream).local; });
    std::ranges::sort(names);
    names.erase(std::unique(names.begin(), names.end()), names.end());
    return names;
}

std::vector<std::string> Engine::unstarted() const {
    std::vector<std::string> names;
    for (const LocalMeter& local : meters_) {
        if (!local.started) names.push_back(local.runner->meter().name);
    }
    return names;
}

void Engine::for_each_runner(const std::function<void(MeterRunner&)>& visit) const {
    for (const LocalMeter& local : meters_) visit(*local.runner);
}

}  // namespace cellflow
