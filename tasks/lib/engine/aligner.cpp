#include "tasks/lib/engine/aligner.hpp"

#include <fmt/format.h>

namespace cellflow {

Aligner::Aligner(const CellMeter& meter, const Cell& cell)
    : clock_(meter.clock), clock_time_(meter.model->inputs.readings[meter.model->trigger].max_age_ns) {
    const Model& model = *meter.model;
    for (std::size_t r = 0; r < model.inputs.readings.size(); ++r) {
        const Reading& reading = model.inputs.readings[r];
        slots_.push_back(reading.slot);
        if (!reading.source) continue;
        if (const CellMeter* feeder = cell.find(reading.source->stream)) {
            computed_.emplace_back(r, reading, model.units, feeder->clock);
        } else {
            measured_.push_back({{r, reading, model.units}});
        }
    }
}

std::vector<std::string> Aligner::streams() const {
    std::vector<std::string> names{clock_.source().stream};
    for (const Held& held : measured_) names.push_back(held.feed.stream());
    for (const ComputedFeed& feed : computed_) names.insert(names.end(), {feed.meter(), feed.clock_stream()});
    std::ranges::sort(names);
    names.erase(std::unique(names.begin(), names.end()), names.end());
    return names;
}

void Aligner::take_measured(const std::string& stream, const Frame& frame, bool restarted, std::string& problem) {
    drop_popped_rows();
    if (restarted) restart_stream(stream);
    open_measured_.clear();
    open_computed_.clear();
    for (Held& held : measured_) {
        if (held.feed.stream() == stream) open_measured_.emplace_back(&held.feed)->open(frame, problem);
    }
    for (ComputedFeed& feed : computed_) {
        if (feed.clock_stream() == stream) open_computed_.emplace_back(&feed)->open_clock(frame);
    }
    const bool is_clock = clock_.source().stream == stream;
    if (is_clock) clock_.open(frame);

    for (std::size_t row = 0; row < frame.rows(); ++row) {
        const std::int64_t time_ns = frame.time_ns[row];
        if (is_clock && clock_time_.restarts_at(time_ns)) {
            problem = fmt::format("{}: time ran back by {} s, so a new run begins", stream,
                                  to_seconds(clock_time_.newest_ns() - time_ns));
            restart_clock();
        }
        for (MeasuredFeed* feed : open_measured_) feed->take_row(frame, row, clock_time_.horizon_ns());
        for (ComputedFeed* feed : open_computed_) feed->take_clock_row(frame, row, clock_time_.horizon_ns());
        if (!is_clock) continue;
        clock_time_.advance(time_ns);
        if (!clock_.has_sample(row)) continue;
        if (time_ns < last_row_ns_ && problem.empty()) {
            problem = fmt::format("{}: a sample is {} s late, and no total or filter takes it", stream,
                                  to_seconds(last_row_ns_ - time_ns));
        }
        last_row_ns_ = std::max(last_row_ns_, time_ns);
        add_row(frame, time_ns);
    }
    if (!frame.end) return;
    for (ComputedFeed* feed : open_computed_) feed->end_clock();
    restart_stream(stream);
    if (is_clock) segments_.push_back({.dates = frame.dates, .replayed = frame.replayed, .end = true});
}

void Aligner::restart_clock() {
    for (ComputedFeed& feed : computed_) feed.stop_waiting_for_clock();
    clock_time_.restart();
    last_row_ns_ = before_all_time;
    restart_ = true;
}

void Aligner::restart_stream(const std::string& stream) {
    if (clock_.source().stream == stream) restart_clock();
    for (Held& held : measured_) {
        if (held.feed.stream() == stream) held.feed.restart();
    }
    for (ComputedFeed& feed : computed_) {
        if (feed.clock_stream() == stream) feed.restart_clock();
    }
}

void Aligner::add_row(const Frame& frame, std::int64_t time_ns) {
    const Segment* last = segments_.empty() ? nullptr : &segments_.back();
    if (restart_ || last == nullptr || last->rows == 0 || last->dates != frame.dates ||
        last->replayed != frame.replayed) {
        segments_.push_back({.dates = frame.dates, .replayed = frame.replayed, .restart = restart_});
    }
    restart_ = false;
    ++segments_.back().rows;
    time_ns_.push_back(time_ns);
    for (Held& held : measured_) {
        const Sample sample = held.feed.at(time_ns);
        held.values.push_back(sample.value);
        held.flags.push_back(sample.flags);
    }
    for (ComputedFeed& feed : computed_) feed.add_row(time_ns);
}

void Aligner::take_computed(const std::string& meter, const Frame& frame) {
    for (ComputedFeed& feed : computed_) {
        if (feed.meter() == meter) feed.take_results(frame);
    }
}

void Aligner::set_silent(const std::string& stream, bool silent) {
    for (ComputedFeed& feed : computed_) {
        if (feed.meter() == stream) feed.set_meter_silent(silent);
        if (feed.clock_stream() == stream) feed.set_clock_silent(silent);
    }
}

void Aligner::take_totals_event(Event::Kind kind) {
    segments_.push_back({.event = kind});
    if (kind != Event::Kind::replay) return;
    // A replay must give the same results as `compute`, so every value that is held from before it is dropped.
    for (const std::string& stream : streams()) restart_stream(stream);
    for (ComputedFeed& feed : computed_) feed.set_clock_silent(false);
}

void Aligner::stop_waiting() {
    for (ComputedFeed& feed : computed_) feed.stop_waiting();
}

std::optional<Segment> Aligner::next_ready(std::size_t most) {
    if (segments_.empty()) return std::nullopt;
    Segment& first = segments_.front();
    Segment ready = first;
    ready.rows = std::min(first.rows, most);
    for (ComputedFeed& feed : computed_) ready.rows = std::min(ready.rows, feed.ready_rows());
    if (ready.rows == 0 && first.rows > 0) return std::nullopt;
    first.rows -= ready.rows;
    first.restart = false;
    if (first.rows == 0) segments_.pop_front();
    return ready;
}

std::span<const std::int64_t> Aligner::pop(std::size_t count, Block& rows) {
    rows.resize(count);
    for (const Held& held : measured_) {
        std::copy_n(&held.values[popped_], count, rows[slots_[held.feed.reading()]].begin());
        std::copy_n(&held.flags[popped_], count, rows.reading_flags(held.feed.reading()).begin());
    }
    for (ComputedFeed& feed : computed_) {
        for (std::size_t i = 0; i < count; ++i) {
            const Sample sample = feed.pop_row();
            rows[slots_[feed.reading()]][i] = sample.value;
            rows.reading_flags(feed.reading())[i] = sample.flags;
        }
    }
    popped_ += count;
    return {&time_ns_[popped_ - count], count};
}

void Aligner::drop_popped_rows() {
    if (popped_ * 2 < time_ns_.size()) return;  // so that each row is moved once at most, on average
    const auto drop = [&](auto& column) { column.erase(column.begin(), column.begin() + popped_); };
    drop(time_ns_);
    for (Held& held : measured_) {
        drop(held.values);
        drop(held.flags);
    }
    popped_ = 0;
}

void Aligner::add_awaited(std::vector<std::string>& streams) const {
    for (const ComputedFeed& feed : computed_) {
        if (const std::string* stream = feed.awaited()) streams.push_back(*stream);
    }
}

}  // namespace cellflow
