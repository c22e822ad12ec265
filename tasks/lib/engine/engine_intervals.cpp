#include <algorithm>
#include <string>
#include <vector>

#include "tasks/lib/engine/engine.hpp"

/// The part of the engine that gives each test interval to a meter's live and replayed rows, and keeps one result of
/// the two.
namespace cellflow {

void Engine::take_mark(EngineMeter& local, const Event& event) {
    const Mark& mark = event.mark.value();
    const bool is_open = std::ranges::count(local.open_intervals, mark.id, &Mark::id) > 0;
    const bool starts =
        event.kind == Event::Kind::interval_start && !is_open && local.open_intervals.size() < max_open_intervals;
    if (!starts && !(event.kind == Event::Kind::interval_stop && is_open)) return;
    if (starts) local.open_intervals.push_back(mark);
    local.for_each_runner([&](MeterRunner& runner) {
        Event own = event;
        if (mark.replayed != (&runner != local.live.get())) own.mark->time_ns.reset();
        runner.aligner().add_event(own);
    });
}

/// An interval has live rows or replayed rows, and never both. If both kinds fall in it, the live ones count.
void Engine::collect_intervals(EngineMeter& local) {
    std::vector<FinishedInterval> candidates = local.live->take_finished_intervals();
    for (FinishedInterval& each :
         local.replay ? local.replay->take_finished_intervals() : std::vector<FinishedInterval>{})
        candidates.emplace_back(std::move(each)).result.replayed = true;
    for (FinishedInterval& each : candidates) {
        const std::string& id = each.mark.id;
        const bool has_rows = !each.result.values.empty();
        const bool is_marked = std::ranges::count(local.open_intervals, id, &Mark::id) > 0;
        if (is_marked && local.replay) {
            Intervals& other = (each.result.replayed ? local.live : local.replay)->integrator().intervals();
            const Intervals::Interval* open = other.find(id);
            const auto is_better = [&](const FinishedInterval& later) {
                return &later > &each && later.mark.id == id && !later.result.values.empty();
            };
            const bool other_counts = has_rows ? each.result.replayed && open != nullptr && open->sums.has_steps()
                                               : open != nullptr || std::ranges::any_of(candidates, is_better);
            if (other_counts) continue;
            other.cancel(id);
        }
        std::erase_if(local.open_intervals, [&](const Mark& mark) { return mark.id == id; });
        const auto is_this = [&](const auto& window) { return window.first.id == id; };
        if (is_marked || std::ranges::any_of(windows_, is_this)) finished_.push_back(each);
    }
}

void Engine::add_window(const Mark& mark, const TimeWindow& window) {
    windows_.emplace_back(mark, window);
    for (EngineMeter& local : meters_)
        local.for_each_runner([&](MeterRunner& runner) { runner.integrator().intervals().add_window(mark, window); });
}

void Engine::finish_intervals() {
    for (EngineMeter& local : meters_) {
        local.for_each_runner([](MeterRunner& runner) { runner.integrator().finish_intervals(); });
        collect_intervals(local);
    }
}

}  // namespace cellflow
