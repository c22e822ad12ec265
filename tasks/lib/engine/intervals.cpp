#include "tasks/lib/engine/intervals.hpp"

#include <algorithm>
#include <tuple>

namespace cellflow {

Intervals::Intervals(const CellMeter& meter)
    : meter_(meter.name),
      layout_(std::make_shared<IntervalLayout>(*meter.model)),
      clock_delay_ns_(meter.clock_delay_ns),
      max_gap_ns_(meter.model->totals.max_gap_ns),
      steps_(meter.model->totals) {}

void Intervals::change_meter(const CellMeter& meter) {
    Intervals fresh(meter);
    const auto name_of_channel = [](const IntervalChannel& channel) {
        return std::tie(channel.output.name, channel.output.unit.quantity, channel.gate);
    };
    if (std::ranges::equal(layout_->channels, fresh.layout_->channels, {}, name_of_channel, name_of_channel)) {
        fresh.steps_ = steps_;
        fresh.steps_.change_settings(meter.model->totals);
        fresh.dates_ = dates_;
        fresh.open_ = std::move(open_);
        fresh.lower_status(flag::calibration);
    }
    fresh.finished_ = std::move(finished_);
    *this = std::move(fresh);
}

void Intervals::load_row(std::int64_t time_ns, Block& rows, std::size_t index) {
    row_.time_ns = time_ns;
    row_.flags = rows.flags()[index];
    row_.values.resize(layout_->slots.size());
    for (std::size_t k = 0; k < row_.values.size(); ++k) row_.values[k] = rows[layout_->slots[k]][index];
}

void Intervals::take_rows(std::span<const std::int64_t> time_ns, Block& rows, bool dates) {
    dates_ = dates;
    if (open_.empty() && coming_.empty()) {
        const std::span<const double> judged_rates = rows[layout_->slots.back()];
        std::optional<std::size_t> last;
        for (std::size_t i = 0; i < time_ns.size(); ++i) {
            if (steps_.skip(time_ns[i], judged_rates[i])) last = i;
        }
        if (last) load_row(time_ns[*last], rows, *last);
        if (last) steps_.set_last_row(row_);
        return;
    }
    const StepFinder::TakeStep take = [this](const auto& from, const auto& to) { take_step(from, to); };
    for (std::size_t i = 0; i < time_ns.size(); ++i) {
        load_row(time_ns[i], rows, i);
        steps_.take(row_, take);
        // A user waits for a stopped interval, so its last step does not wait for another row.
        const auto needs_this_row = [&](const Open& open) {
            return open.is_stopping && time_ns[i] >= open.sums.window.end_ns;
        };
        if (std::ranges::any_of(open_, needs_this_row)) steps_.release(take);
    }
}

void Intervals::take_step(const StepFinder::Row& from, const StepFinder::Row& to) {
    for (; !coming_.empty() && coming_.begin()->first < to.time_ns; coming_.erase(coming_.begin()))
        open_.push_back({coming_.begin()->second.first, {layout_, coming_.begin()->second.second}, false});
    bool has_any_ended = false;
    for (Open& open : open_) {
        TimeWindow& window = open.sums.window;
        if (open.is_marked && !window.start_ns) {
            // No rows were coming when this interval was marked, so it starts at the first row of the new run.
            if (to.is_left_out || to.time_ns < from.time_ns) continue;
            window.start_ns = from.time_ns;
            if (open.mark.duration_ns > 0) window.end_ns = shifted(from.time_ns, open.mark.duration_ns);
        }
        if (to.time_ns >= from.time_ns) {
            open.sums.take_step(from, to);
        } else if (open.is_marked || (!window.start_ns && !window.end_ns)) {
            open.sums.follow_clock(from.time_ns - to.time_ns);
        } else if (open.sums.has_steps()) {
            open.sums.lower_status(flag::clock);
        }
        has_any_ended |= window.end_ns && to.time_ns >= *window.end_ns;
    }
    if (has_any_ended)
        finish_if([&](const Open& open) { return open.sums.window.end_ns && to.time_ns >= *open.sums.window.end_ns; });
}

void Intervals::release_steps() {
    steps_.release([this](const auto& from, const auto& to) { take_step(from, to); });
}

void Intervals::end_stream() {
    release_steps();
    steps_.restart();
    finish_if(
        [](const Open& open) { return open.is_stopping || (open.mark.duration_ns > 0 && open.sums.has_steps()); });
}

std::optional<std::int64_t> Intervals::time_of(const Mark& mark) const {
    if (!steps_.is_running()) return mark.time_ns;
    constexpr std::int64_t year_ns = 366 * 86'400'000'000'000;
    const std::int64_t own_ns = shifted(steps_.last_row()->time_ns, clock_delay_ns_);
    // A time that is years ahead belongs to a stream with another zero.
    return mark.time_ns > own_ns && *mark.time_ns - own_ns < year_ns ? *mark.time_ns : own_ns;
}

/// A source that reports on change sends no row while time passes, so its last row does not tell the time of a mark.
Flags Intervals::doubts_about(const Mark& mark) const {
    return flag_if(mark.time_is_old && mark.time_ns && layout_->integration == Integration::hold, flag::clock);
}

void Intervals::lower_status(Flags flags) {
    for (Open& open : open_) open.sums.lower_status(flags);
}

void Intervals::lower_status_between(std::int64_t from_ns, std::int64_t to_ns, Flags flags) {
    for (Open& open : open_) {
        const TimeWindow& window = open.sums.window;
        if (window.start_ns.value_or(-latest_time_ns) < to_ns && window.end_ns.value_or(latest_time_ns) > from_ns)
            open.sums.lower_status(flags);
    }
}

void Intervals::start(const Mark& mark) {
    if (is_open(mark.id)) return;
    release_steps();
    TimeWindow window{.start_ns = time_of(mark), .doubts = doubts_about(mark)};
    if (window.start_ns && mark.duration_ns > 0) window.end_ns = shifted(*window.start_ns, mark.duration_ns);
    open_.push_back({mark, {layout_, window}});
}

/// A source that reports on change may send no further row, and its last value lasts.
void Intervals::hold_last_row_until_end(Open& open) const {
    if (layout_->integration != Integration::hold || !steps_.is_running() || !open.sums.window.end_ns) return;
    const StepFinder::Row& last = *steps_.last_row();
    StepFinder::Row end{*open.sums.window.end_ns, last.flags, last.values};
    end.is_left_out = max_gap_ns_ && end.time_ns - last.time_ns > *max_gap_ns_;
    open.sums.take_step(last, end);
}

void Intervals::stop(const Mark& mark) {
    if (!is_open(mark.id)) return;
    release_steps();
    for (Open& open : open_) {
        if (open.mark.id != mark.id) continue;
        if (!open.sums.window.end_ns) {
            open.sums.window.end_ns = time_of(mark);
            open.sums.window.doubts |= doubts_about(mark);
        }
        open.is_stopping = true;
        hold_last_row_until_end(open);
    }
    const bool no_row_will_help = mark.is_final || !steps_.is_running() || layout_->integration == Integration::hold;
    finish_if([&](const Open& open) {
        return open.mark.id == mark.id && (no_row_will_help || steps_.last_row()->time_ns >= open.sums.window.end_ns);
    });
}

void Intervals::cancel(const std::string& id) {
    std::erase_if(open_, [&](const Open& open) { return open.mark.id == id; });
}

void Intervals::add_window(const Mark& mark, const TimeWindow& window) {
    coming_.emplace(window.start_ns.value_or(-latest_time_ns), std::pair(mark, window));
}

void Intervals::finish_all() {
    release_steps();
    for (const auto& [start_ns, coming] : std::exchange(coming_, {}))
        open_.push_back({coming.first, {layout_, coming.second}, false});
    finish_if([](const Open&) { return true; });
}

void Intervals::finish_if(const std::function<bool(const Open&)>& condition) {
    for (const Open& open : open_) {
        if (!condition(open)) continue;
        IntervalResult& result = finished_.emplace_back(FinishedInterval{open.mark, open.sums.result()}).result;
        result.meter = meter_;
        result.dates = dates_;
    }
    std::erase_if(open_, condition);
}

const Intervals::Open* Intervals::find(const std::string& id) const {
    const auto found = std::ranges::find_if(open_, [&](const Open& open) { return open.mark.id == id; });
    return found == open_.end() ? nullptr : &*found;
}

}  // namespace cellflow
