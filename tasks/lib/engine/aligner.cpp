#include "tasks/lib/engine/aligner.hpp"

#include <fmt/format.h>

namespace cellflow {
namespace {

/// The measured stream that gives a feed's samples their times.
const std::string& stream_of(const auto& feed) { return feed.chooser.timing().clock.stream; }

}  // namespace

Aligner::Aligner(const CellMeter& meter, const Cell& cell)
    : clock_(meter.clock),
      row_shift_ns_(row_shift_ns(meter, cell)),
      clock_time_(meter.model->inputs.readings[meter.model->trigger].max_age_ns) {
    const Model& model = *meter.model;
    std::int64_t lag_ns = 0;
    for (std::size_t r = 0; r < model.inputs.readings.size(); ++r) {
        const Reading& reading = model.inputs.readings[r];
        if (!reading.source) continue;
        const InputTiming timing = input_timing(reading, meter, cell);
        lag_ns = std::max(lag_ns, timing.lag_ns);
        if (timing.is_computed) {
            computed_.emplace_back(r, ColumnReader(reading, model.units, nullptr), timing);
        } else {
            measured_.push_back(
                {r, {reading, model.units, &cell.settings_of(reading.source->stream)}, SampleChooser<Sample>(timing)});
        }
    }
    if (lag_ns > 0) early_ends_.emplace(model, lag_ns);
}

bool Aligner::aligns_like(const Aligner& other) const {
    const auto same = [](const auto& a, const auto& b) {
        return a.reading == b.reading && a.reader.reads_like(b.reader) && a.chooser.timing() == b.chooser.timing();
    };
    return clock_.source() == other.clock_.source() && row_shift_ns_ == other.row_shift_ns_ &&
           std::ranges::equal(measured_, other.measured_, same) && std::ranges::equal(computed_, other.computed_, same);
}

void Aligner::rewire(const Aligner& fresh) {
    const bool has_same_clock = clock_.source().stream == fresh.clock_.source().stream;
    const Segment boundary = before_next_row_;
    *this = fresh;
    if (has_same_clock) before_next_row_ = boundary;
}

std::vector<std::string> Aligner::streams() const {
    std::vector<std::string> names{clock_.source().stream};
    for (const MeasuredFeed& feed : measured_) names.push_back(stream_of(feed));
    for (const ComputedFeed& feed : computed_) names.insert(names.end(), {feed.meter(), stream_of(feed)});
    std::ranges::sort(names);
    names.erase(std::unique(names.begin(), names.end()), names.end());
    return names;
}

void Aligner::take_measured(const std::string& stream, const Frame& frame, bool restarted, SamplePool& pool,
                            FrameProblems& problems) {
    if (popped_ * 2 >= time_ns_.size()) {  // so that each row is moved once at most, on average
        time_ns_.erase(time_ns_.begin(), time_ns_.begin() + static_cast<std::ptrdiff_t>(std::exchange(popped_, 0)));
    }
    if (restarted) restart_stream(stream);
    open_measured_.clear();
    open_computed_.clear();
    for (MeasuredFeed& feed : measured_) {
        if (stream_of(feed) == stream) open_measured_.emplace_back(&feed)->open(frame, problems.malformed);
    }
    for (ComputedFeed& feed : computed_) {
        if (stream_of(feed) == stream) open_computed_.emplace_back(&feed)->open(frame, problems.malformed);
    }
    const bool is_clock = clock_.source().stream == stream;
    if (is_clock) {
        clock_.open(frame);
        if (first_sequence_ == 0) first_sequence_ = frame.sequence;
        last_sequence_ = frame.sequence;
    }

    const bool is_done = is_clock && take_rows_at_once(frame, pool);
    for (std::size_t row = 0; row < frame.rows() && !is_done; ++row) {
        // A log reader may have added the stream's time offset already. It is taken off, so that it counts only once.
        const std::int64_t published_ns = frame.time_ns[row] - frame.applied_offset_ns;
        for (MeasuredFeed* feed : open_measured_) feed->take_row(published_ns, row);
        for (ComputedFeed* feed : open_computed_) feed->take_row(published_ns, row);
        if (is_clock) take_clock_row(frame, row, published_ns, problems);
    }
    for (MeasuredFeed& feed : measured_) feed.has_taken_frame = false;
    if (frame.end) end_stream(stream, frame);
}

/// A shortcut for the usual frame of the clock, in which time only rises. It gives the same rows as the way row by row.
/// Each feed that can takes the whole frame. Returns whether all feeds did, so that nothing is left to do.
bool Aligner::take_rows_at_once(const Frame& frame, SamplePool& pool) {
    const bool awaits_own_stream = std::ranges::count(frame.same_time_streams, clock_.source().stream) > 0;
    if (frame.rows() == 0 || awaits_own_stream || !clock_.has_sample_in_every_row()) return false;
    const std::size_t first = time_ns_.size();
    time_ns_.resize(first + frame.rows());
    const std::span<std::int64_t> times = std::span(time_ns_).subspan(first);
    std::int64_t last_ns = std::max(clock_time_.newest_ns(), newest_row_ns_);
    bool rises = true;
    for (std::size_t row = 0; row < times.size(); last_ns = times[row++]) {
        times[row] = shifted(frame.time_ns[row] - frame.applied_offset_ns, row_shift_ns_);
        rises &= times[row] > last_ns;
    }
    const std::size_t taken = std::erase_if(open_measured_, [&](MeasuredFeed* feed) {
        return feed->has_taken_frame = rises && feed->take_own_rows(times, row_shift_ns_, clock_time_, pool);
    });
    if (!rises || taken < measured_.size() || !computed_.empty()) {
        time_ns_.resize(first);
        return false;
    }
    clock_time_.advance_through(times);
    newest_row_ns_ = times.back();
    add_to_segment(frame, times.size());
    return true;
}

void Aligner::take_clock_row(const Frame& frame, std::size_t row, std::int64_t published_ns, FrameProblems& problems) {
    const std::string& stream = clock_.source().stream;
    const std::int64_t time_ns = shifted(published_ns, row_shift_ns_);
    const std::int64_t old_newest_ns = clock_time_.newest_ns();
    const StreamTime::Move move = clock_time_.advance(time_ns);
    if (move == StreamTime::Move::far_back || move == StreamTime::Move::came_back) {
        problems.timing = fmt::format("{}: time ran back by {} s", stream, to_seconds(old_newest_ns - time_ns));
        before_next_row_.time_restarts = true;
        newest_row_ns_ = before_all_time;
    }
    if (move == StreamTime::Move::new_run) {
        before_next_row_.forget_rows = true;
        for_each_feed([&](auto& feed) { feed.chooser.stop_waiting_after(old_newest_ns); });
    }
    set_clock_silent(false);
    if (!clock_.has_sample(row)) return;
    if (time_ns <= newest_row_ns_ && problems.timing.empty()) {
        problems.timing =
            time_ns == newest_row_ns_
                ? fmt::format("{}: two samples of {} have the same time", stream, clock_.source().variable)
                : fmt::format("{}: a sample is {} s late", stream, to_seconds(newest_row_ns_ - time_ns));
    }
    newest_row_ns_ = time_ns;
    add_row(frame, time_ns, frame.time_ns[row] == frame.time_ns.back());
}

void Aligner::set_clock_silent(bool silent) {
    for_each_feed([&](auto& feed) { feed.chooser.set_clock(clock_time_.confirmed_ns(), silent); });
}

void Aligner::add_to_segment(const Frame& frame, std::size_t rows) {
    const Segment* last = segments_.empty() ? nullptr : &segments_.back();
    const bool is_boundary = before_next_row_.time_restarts || before_next_row_.forget_rows;
    if (is_boundary || last == nullptr || last->rows == 0 || last->dates != frame.dates) {
        segments_.emplace_back(std::exchange(before_next_row_, {})).dates = frame.dates;
    }
    segments_.back().rows += rows;
}

void Aligner::add_row(const Frame& frame, std::int64_t time_ns, bool is_last_time) {
    add_to_segment(frame, 1);
    time_ns_.push_back(time_ns);
    const bool has_ties = is_last_time && !frame.same_time_streams.empty();
    for_each_feed([&](auto& feed) {
        feed.chooser.add_row(time_ns, has_ties && std::ranges::count(frame.same_time_streams, stream_of(feed)) > 0);
    });
}

void Aligner::end_stream(const std::string& stream, const Frame& frame) {
    for (ComputedFeed* feed : open_computed_) feed->expect_end();
    const bool is_clock = clock_.source().stream == stream;
    for_each_feed([&](auto& feed) {
        if (stream_of(feed) == stream) feed.chooser.end_stream();
        // An input that lags may still bring samples for the last rows, so those rows keep waiting.
        if (is_clock && feed.chooser.timing().lag_ns == 0) feed.chooser.stop_waiting();
    });
    if (!is_clock) return;
    set_clock_silent(true);
    clock_time_.restart();
    newest_row_ns_ = before_all_time;
    before_next_row_ = {.time_restarts = true, .source_restarts = true, .forget_rows = true};
    segments_.push_back({.dates = frame.dates, .end = true});
}

void Aligner::restart_stream(const std::string& stream) {
    const bool is_clock = clock_.source().stream == stream;
    for_each_feed([&](auto& feed) {
        if (is_clock) feed.chooser.stop_waiting();
        if (stream_of(feed) == stream) feed.chooser.restart_stream();
    });
    if (!is_clock) return;
    clock_time_.restart();
    set_clock_silent(false);
    newest_row_ns_ = before_all_time;
    before_next_row_ = {.time_restarts = true, .source_restarts = true, .forget_rows = true};
}

void Aligner::take_computed(const std::string& meter, const Frame& frame) {
    for (ComputedFeed& feed : computed_) {
        if (feed.meter() == meter) feed.take_results(frame);
    }
}

void Aligner::take_held_sample(const HeldSample& sample) {
    const Source source{sample.stream, sample.variable};
    const Frame frame{.time_ns = {sample.time_ns},
                      .columns = {{sample.variable, sample.unit, {sample.value}, {sample.flags}}}};
    for (MeasuredFeed& feed : measured_) {
        if (feed.reader.source() != source) continue;
        std::string ignored_problem;
        feed.open(frame, ignored_problem);
        feed.take_row(sample.time_ns, 0);
    }
    for (ComputedFeed& feed : computed_) {
        if (feed.reader.source() == source) feed.take_earlier_result(frame);
    }
}

void Aligner::set_silent(const std::string& stream, bool silent) {
    for (ComputedFeed& feed : computed_) {
        if (feed.meter() == stream) feed.set_meter_silent(silent);
    }
    for_each_feed([&](auto& feed) {
        if (stream_of(feed) == stream) feed.chooser.set_stream_silent(silent);
    });
    if (clock_.source().stream == stream) set_clock_silent(silent);
}

void Aligner::stop_waiting() {
    for_each_feed([](auto& feed) { feed.chooser.stop_waiting(); });
    for (ComputedFeed& feed : computed_) feed.stop_expecting_rows();
}

void Aligner::abandon_waiting_rows() {
    for_each_feed([](auto& feed) { feed.chooser.abandon_waiting_rows(); });
    stop_waiting();
}

std::optional<Segment> Aligner::next_ready(std::size_t most) {
    if (segments_.empty()) return std::nullopt;
    Segment& first = segments_.front();
    std::size_t rows = std::min(first.rows, most);
    for_each_feed([&](auto& feed) { rows = std::min(rows, feed.ready_rows()); });
    if (rows == 0 && first.rows > 0) return std::nullopt;
    Segment ready = std::exchange(first, {.rows = first.rows - rows, .dates = first.dates});
    ready.rows = rows;
    if (first.rows == 0) segments_.pop_front();
    return ready;
}

std::span<const std::int64_t> Aligner::pop(std::size_t count, const Model& model, Block& rows) {
    rows.resize(count);
    for_each_feed([&](auto& feed) {
        if (early_ends_) feed.describe_next(early_ends_->used_samples(feed.reading, count));
        feed.pop(rows[model.inputs.readings[feed.reading].slot], rows.reading_flags(feed.reading));
    });
    if (early_ends_) early_ends_->take_rows(model, rows);
    popped_ += count;
    return {&time_ns_[popped_ - count], count};
}

void Aligner::add_awaited(std::vector<std::string>& streams) const {
    const auto add_stream = [&](const auto& feed) {
        if (!feed.chooser.is_waiting()) return;
        if (!feed.chooser.stream_is_silent()) streams.push_back(stream_of(feed));
        // A row stops waiting for a lagging input only when both that input and the row's own clock are silent.
        if (feed.chooser.timing().lag_ns > 0 && !feed.chooser.clock_is_silent())
            streams.push_back(clock_.source().stream);
    };
    for (const MeasuredFeed& feed : measured_) add_stream(feed);
    for (const ComputedFeed& feed : computed_) {
        add_stream(feed);
        if (feed.awaits_meter()) streams.push_back(feed.meter());
    }
}

}  // namespace cellflow
