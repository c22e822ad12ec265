#include "tasks/lib/engine/intervals.hpp"

#include <algorithm>
#include <iterator>

namespace cellflow {
namespace {

/// Moves the intervals that meet the condition to the end of `taken`.
template <typename Condition>
void move_if(std::vector<Intervals::Interval>& from, const Condition& condition,
             std::vector<Intervals::Interval>& taken) {
    if (std::ranges::none_of(from, condition)) return;
    const auto first = std::stable_partition(from.begin(), from.end(), std::not_fn(condition));
    std::move(first, from.end(), std::back_inserter(taken));
    from.erase(first, from.end());
}

}  // namespace

void Intervals::change_channels(std::shared_ptr<const Channels> channels) {
    if (!channels_->has_same_outputs(*channels)) open_.clear();
    channels_ = std::move(channels);
}

void Intervals::start(const Mark& mark, TimeWindow window) {
    if (window.start_ns && mark.duration_ns > 0) window.end_ns = shifted(*window.start_ns, mark.duration_ns);
    open_.push_back({mark, {channels_, std::move(window)}});
}

void Intervals::add_window(const Mark& mark, const TimeWindow& window) {
    coming_.emplace(window.start_ns.value_or(-latest_time_ns), std::pair(mark, window));
}

void Intervals::cancel(const std::string& id) {
    std::erase_if(open_, [&](const Interval& each) { return each.mark.id == id; });
}

void Intervals::take_step(const Step& step, std::span<const double> clock_rates) {
    for (; !coming_.empty() && coming_.begin()->first < step.to_ns; coming_.erase(coming_.begin()))
        open_.push_back({coming_.begin()->second.first, {channels_, coming_.begin()->second.second}, false});
    bool has_any_closed = false;
    for (Interval& each : open_) {
        TimeWindow& window = each.sums.window;
        if (each.ended_ns) continue;
        if (each.is_marked && !window.start_ns) {
            // No rows were coming when this interval was marked, so it starts at the first row of the new run.
            if (!step.is_bridged || step.back_ns > 0) continue;
            window.start_ns = step.from_ns;
            if (each.mark.duration_ns > 0) window.end_ns = shifted(step.from_ns, each.mark.duration_ns);
        }
        if (step.back_ns > 0 && (each.is_marked || (!window.start_ns && !window.end_ns)))
            each.sums.follow_clock(step.back_ns);
        each.sums.take_step(step, clock_rates);
        if (window.end_ns && step.to_ns >= *window.end_ns) each.ended_ns = shifted(step.to_ns, step.shift_ns);
        has_any_closed |= each.ended_ns && !each.is_marked;
    }
    if (has_any_closed)
        move_if(
            open_, [](const Interval& each) { return each.ended_ns && !each.is_marked; }, closed_);
}

std::int64_t Intervals::ordinary_until_ns(std::int64_t from_ns) const {
    std::int64_t until_ns = coming_.empty() ? latest_time_ns : coming_.begin()->first;
    for (const Interval& each : open_)
        until_ns = std::min(until_ns, each.ended_ns ? from_ns : each.sums.ordinary_until_ns(from_ns));
    return until_ns;
}

void Intervals::take_rows(const OrdinaryRows& rows) {
    for (Interval& each : open_) each.sums.take_rows(rows);
}

void Intervals::take_doubt(const SpreadDoubt& doubt) {
    for (Interval& each : open_) each.sums.take_doubt(doubt);
    for (std::size_t i = closed_.size(); i-- > 0 && closed_[i].ended_ns > doubt.from_ns;)
        closed_[i].sums.take_doubt(doubt);
}

Intervals::Interval* Intervals::find(const std::string& id) {
    const auto found = std::ranges::find_if(open_, [&](const Interval& each) { return each.mark.id == id; });
    return found == open_.end() ? nullptr : &*found;
}

std::vector<Intervals::Interval> Intervals::take_marked(const std::function<bool(const Interval&)>& condition) {
    std::vector<Interval> taken;
    move_if(
        open_, [&](const Interval& each) { return each.is_marked && condition(each); }, taken);
    return taken;
}

std::vector<Intervals::Interval> Intervals::take_all() {
    std::vector<Interval> taken = std::exchange(closed_, {});
    std::ranges::move(std::exchange(open_, {}), std::back_inserter(taken));
    for (const auto& [start_ns, coming] : std::exchange(coming_, {}))
        taken.push_back({coming.first, {channels_, coming.second}, false});
    return taken;
}

}  // namespace cellflow
