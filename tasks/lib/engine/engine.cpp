#include "tasks/lib/engine/engine.hpp"

#include <algorithm>

namespace cellflow {

Engine::Engine(std::shared_ptr<const Cell> cell, Options options, Sink sink)
    : options_(std::move(options)), sink_(std::move(sink)) {
    reload(std::move(cell));
}

void Engine::reload(std::shared_ptr<const Cell> cell) {
    const auto goes_on = [&](const Station& station) {
        const CellMeter* next = cell->find(station.runner->meter().name);
        return next != nullptr && next->definition == station.runner->meter().definition;
    };
    for (Station& station : stations_) {
        if (!goes_on(station)) station.runner->aligner().give_up();
        drain(station);
    }
    std::vector<const CellMeter*> meters;
    for (const CellMeter& meter : cell->meters) {
        if (options_.task.empty() || meter.task == options_.task) meters.push_back(&meter);
    }
    std::ranges::stable_sort(meters, {}, &CellMeter::depth);

    std::vector<Station> next;
    for (const CellMeter* meter : meters) {
        const auto old = std::ranges::find_if(stations_, [&](const Station& station) {
            return station.runner && station.runner->meter().name == meter->name;
        });
        if (old == stations_.end()) {
            next.push_back({std::make_unique<Runner>(*meter, *cell), !options_.await_start});
        } else if (goes_on(*old)) {
            next.push_back(std::move(*old));
        } else {
            auto runner = std::make_unique<Runner>(*meter, *cell, old->runner->tally());
            const auto arrives = [&](const std::string& stream) { return routes_.contains(stream); };
            const bool supplied = !options_.await_start || std::ranges::all_of(runner->aligner().streams(), arrives);
            next.push_back({std::move(runner), old->started && supplied, old->start_token});
        }
    }
    stations_ = std::move(next);
    cell_ = std::move(cell);
    find_routes();
}

void Engine::find_routes() {
    std::map<std::string, Route, std::less<>> routes;
    for (Station& station : stations_) {
        routes[station.runner->meter().name].local = true;
        for (const std::string& stream : station.runner->aligner().streams())
            routes[stream].consumers.push_back(&station);
    }
    for (auto& [stream, route] : routes) {
        route.computed = cell_->find(stream) != nullptr;
        if (const auto old = routes_.find(stream); old != routes_.end()) route.sequence = old->second.sequence;
    }
    routes_ = std::move(routes);
    for (Station& station : stations_) station.route = &routes_.at(station.runner->meter().name);
}

const std::string& Engine::take(const std::string& stream, const Frame& frame) {
    accept(stream, frame);
    compute();
    return complaint_;
}

const std::string& Engine::accept(const std::string& stream, const Frame& frame) {
    complaint_.clear();
    if (stream == event_stream) {
        take_event(frame);
    } else if (const auto found = routes_.find(stream); found != routes_.end() && !found->second.local) {
        Route& route = found->second;
        const bool restarted = frame.sequence != 0 && frame.sequence < route.sequence;
        if (frame.sequence != 0) route.sequence = frame.sequence;
        for (Station* station : route.consumers) {
            if (!station->started) continue;
            Aligner& aligner = station->runner->aligner();
            if (route.computed) aligner.take_computed(stream, frame);
            if (!route.computed) aligner.take_measured(stream, frame, restarted, complaint_);
        }
    }
    return complaint_;
}

void Engine::compute() {
    for (Station& station : stations_) drain(station);
}

void Engine::take_event(const Frame& frame) {
    const Event& event = frame.event;
    const auto route = routes_.find(event.subject);
    const bool local = route != routes_.end() && route->second.local;
    if (event.kind == Event::Kind::replay) {
        for (auto& [stream, each] : routes_) each.sequence = 0;
    }
    for (Station& station : stations_) {
        const bool is_subject = station.runner->meter().name == event.subject;
        if (event.kind == Event::Kind::started && is_subject) start(station, event);
        if (!station.started) continue;
        Aligner& aligner = station.runner->aligner();
        if (event.kind == Event::Kind::started) aligner.set_silent(event.subject, false);
        if (event.kind == Event::Kind::silent && !local) aligner.set_silent(event.subject, true);
        if (event.kind == Event::Kind::replay || (event.kind == Event::Kind::reset && is_subject)) {
            aligner.take_totals_event(event.kind);
        }
    }
}

void Engine::start(Station& station, const Event& event) {
    // Live, the event is sent again until it comes back, so it may come twice; a recomputation must do the same.
    if (station.start_token == event.text && !event.text.empty()) return;
    station.start_token = event.text;
    MeterTally tally = station.runner->tally();
    tally.live = Totals(TotalValues::of(event.numbers));
    tally.replay = {};
    station.runner = std::make_unique<Runner>(cell_->meter(event.subject), *cell_, tally);
    station.started = true;
}

void Engine::drain(Station& station) {
    Runner& runner = *station.runner;
    while (const Frame* frame = runner.next_frame()) {
        sink_(runner.meter().name, *frame);
        for (Station* consumer : station.route->consumers) {
            if (consumer->started) consumer->runner->aligner().take_computed(runner.meter().name, *frame);
        }
    }
}

void Engine::flush() {
    for (Station& station : stations_) {
        station.runner->aligner().give_up();
        drain(station);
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
    for (const Station& station : stations_) station.runner->aligner().add_awaited(names);
    std::erase_if(names, [&](const std::string& stream) { return routes_.at(stream).local; });
    std::ranges::sort(names);
    names.erase(std::unique(names.begin(), names.end()), names.end());
    return names;
}

std::vector<std::string> Engine::unstarted() const {
    std::vector<std::string> names;
    for (const Station& station : stations_) {
        if (!station.started) names.push_back(station.runner->meter().name);
    }
    return names;
}

void Engine::for_each_runner(const std::function<void(Runner&)>& visit) const {
    for (const Station& station : stations_) visit(*station.runner);
}

}  // namespace cellflow
