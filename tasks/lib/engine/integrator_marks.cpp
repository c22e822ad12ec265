#include <algorithm>
#include <string>

#include "tasks/lib/engine/integrator.hpp"
#include "tasks/lib/engine/interval_result.hpp"

/// The part of the integrator that starts and stops the intervals of a running cell.
namespace cellflow {

std::optional<std::int64_t> Integrator::time_of(const Mark& mark) const {
    if (!row_ns_) return mark.time_ns;
    constexpr std::int64_t year_ns = 366 * 86'400'000'000'000;
    const std::int64_t own_ns = shifted(*row_ns_, setup_.clock_delay_ns);
    // A time that is years ahead belongs to a stream with another zero.
    return mark.time_ns > own_ns && *mark.time_ns - own_ns < year_ns ? *mark.time_ns : own_ns;
}

/// A source that reports on change sends no row while time passes, so its last row does not tell the time of a mark.
void Integrator::note_old_mark(const Mark& mark, TimeWindow& window) const {
    if (mark.time_is_old && mark.time_ns && setup_.settings.integration == Integration::hold)
        window.unsure_times.push_back({std::string(cause::clock), flag::clock, 0, HUGE_VAL, mark.time_ns});
}

void Integrator::start_interval(const Mark& mark) {
    if (intervals_.find(mark.id) != nullptr) return;
    TimeWindow window{.start_ns = time_of(mark)};
    note_old_mark(mark, window);
    intervals_.start(mark, std::move(window));
}

void Integrator::stop_interval(const Mark& mark) {
    Intervals::Interval* interval = intervals_.find(mark.id);
    if (interval == nullptr) return;
    TimeWindow& window = interval->sums.window;
    if (!window.end_ns) {
        window.end_ns = time_of(mark);
        note_old_mark(mark, window);
    }
    interval->is_stopping = true;
    const ResultRow* last = row_ns_ ? steps_.last_row() : nullptr;
    const bool holds = setup_.settings.integration == Integration::hold;
    if (last != nullptr && window.end_ns && !interval->ended_ns) {
        if (last->time_ns >= *window.end_ns) interval->ended_ns = shifted(last->time_ns, steps_.shift_ns());
        // A source that reports on change may send no further row, and its last value lasts.
        const Step held{*last, *last, last->time_ns, *window.end_ns, steps_.shift_ns(), Integration::hold};
        if (holds && held.length_ns() > 0 && held.is_counted() &&
            !is_too_long_to_bridge(held.length_ns(), {}, setup_.settings))
            interval->sums.take_step(held, {});
    }
    if (mark.is_final || last == nullptr || holds)
        finish(intervals_.take_marked([&](const Intervals::Interval& each) { return each.mark.id == mark.id; }));
    finish_ended_marks();
}

/// Only an input's next sample can tell what a dropout has cost, so a result waits a little for that sample.
void Integrator::finish_ended_marks() {
    if (!row_ns_) return;
    const std::int64_t now_ns = shifted(*row_ns_, steps_.shift_ns());
    const auto is_due = [&](const Intervals::Interval& each) {
        return each.ended_ns && (!is_in_dropout_ || now_ns - *each.ended_ns > Reading::default_max_age_ns);
    };
    if (std::ranges::any_of(intervals_.open(), is_due)) finish(intervals_.take_marked(is_due));
}

void Integrator::finish(std::vector<Intervals::Interval> ended) {
    for (Intervals::Interval& each : ended) {
        finished_.push_back(
            {each.mark, interval_result(std::move(each.sums), *setup_.channels, gaps_, setup_.settings.tolerance)});
    }
}

}  // namespace cellflow
