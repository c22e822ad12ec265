#include "tasks/lib/engine/aligner.hpp"

#include <fmt/format.h>

#include "conversions/text.hpp"
#include "plugins/registry/assertions.hpp"

namespace cellflow {
namespace {

/// The measured stream that gives a feed's samples their times.
const std::string& stream_of(const auto& feed) { return feed.chooser.timing().clock.stream; }

std::string timing_problem(const std::string& stream, const RowTime& verdict, std::int64_t time_ns) {
    const double seconds = std::abs(to_seconds(verdict.back_ns));
    const double at = to_seconds(shifted(time_ns, verdict.back_ns));
    if (verdict.is(RowTime::Kind::after_step_back))
        return fmt::format("{}: time ran back by {} s, at {} s", stream, seconds, at);
    return fmt::format("{}: a sample is {} s {}, at {} s, and is in no total or mean", stream, seconds,
                       verdict.back_ns > 0 ? "late" : "ahead", at);
}

}  // namespace

Aligner::Aligner(const CellMeter& meter, const Cell& cell)
    : clock_(meter.clock),
      row_shift_ns_(row_shift_ns(meter, cell)),
      max_age_ns_(meter.model->totals.max_age_ns),
      streams_{{meter.clock.stream}},
      row_timeline_(timeline_settings(meter)) {
    const Model& model = *meter.model;
    for (std::size_t r = 0; r < model.inputs.readings.size(); ++r) {
        const Reading& reading = model.inputs.readings[r];
        if (!reading.source) continue;
        const InputTiming timing = input_timing(reading, meter, cell);
        if (std::ranges::count(streams_, timing.clock.stream, &Stream::name) == 0)
            streams_.push_back({timing.clock.stream});
        if (timing.is_computed) {
            computed_.emplace_back(r, reading.name, ColumnReader(reading, model.units, nullptr), timing);
        } else {
            measured_.push_back({r,
                                 {reading, model.units, &cell.settings_of(reading.source->stream)},
                                 SampleChooser<Sample>(timing),
                                 {r, reading.name, timing}});
        }
    }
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
    Aligner next = fresh;
    if (has_same_clock) {
        next.before_next_row_ = before_next_row_;
        next.row_timeline_ = row_timeline_;
    }
    for (const Stream& stream : streams_) {
        const auto same = std::ranges::find(next.streams_, stream.name, &Stream::name);
        if (has_same_clock && same != next.streams_.end()) *same = stream;
    }
    *this = std::move(next);
    compare_clocks();
}

std::vector<std::string> Aligner::streams() const {
    std::vector<std::string> names = names_of(streams_);
    for (const ComputedFeed& feed : computed_) names.push_back(feed.meter());
    std::ranges::sort(names);
    names.erase(std::unique(names.begin(), names.end()), names.end());
    return names;
}

void Aligner::take_measured(const std::string& stream, const Frame& frame, bool restarted, SamplePool& pool,
                            FrameProblems& problems) {
    if (popped_ * 2 >= time_ns_.size()) {  // so that each row is moved once at most, on average
        dropped_rows_ += popped_;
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

    Stream& source = stream_named(stream);
    const bool is_done = is_clock && take_rows_at_once(frame, source, pool);
    for (std::size_t row = 0; row < frame.rows() && !is_done; ++row) {
        // A log reader may have added the stream's time offset already. It is taken off, so that it counts only once.
        const StreamRow judged = judge_stream_row(source, frame.time_ns[row] - frame.applied_offset_ns, problems);
        for (MeasuredFeed* feed : open_measured_) feed->take_row(judged, row);
        for (ComputedFeed* feed : open_computed_) feed->take_row(judged, row);
        if (is_clock) take_clock_row(frame, row, judged.time_ns);
    }
    for (MeasuredFeed& feed : measured_) feed.has_taken_frame = false;
    if (frame.end) end_stream(stream, frame);
}

Aligner::Stream& Aligner::stream_named(const std::string& name) {
    const auto found = std::ranges::find(streams_, name, &Stream::name);
    assert(found != streams_.end());
    return *found;
}

StreamRow Aligner::judge_stream_row(Stream& stream, std::int64_t published_ns, FrameProblems& problems) {
    using Kind = RowTime::Kind;
    Timeline& timeline = stream.timeline;
    if (timeline.take_if_even(published_ns)) return {published_ns, published_ns, timeline.confirmed_ns()};
    const std::int64_t row_before_ns = timeline.latest_ns();
    const std::int64_t set_back_ns = timeline.set_back_ns();
    const auto [earlier, own] = timeline.take(published_ns);
    StreamRow row{published_ns, timeline.newest_ns(), timeline.confirmed_ns(), own && own->is(Kind::first)};
    row.is_suspect = !own;
    for (const auto& [verdict, time_ns] : {std::pair(earlier, row_before_ns), std::pair(own, published_ns)}) {
        if (!verdict || (!verdict->is(Kind::outlier) && !verdict->is(Kind::after_step_back))) continue;
        row.has_stepped_back |= verdict->is(Kind::after_step_back);
        if (verdict->is(Kind::after_step_back)) row.valid_until_ns = time_ns;
        if (verdict->back_ns < 0) row.valid_until_ns = time_ns - 1;
        if (problems.timing.empty()) problems.timing = timing_problem(stream.name, *verdict, time_ns);
    }
    if (timeline.set_back_ns() != set_back_ns) compare_clocks();
    return row;
}

/// If only one of two clocks steps back, rows are paired with samples of another moment from then on. A step that is
/// shorter than an input's usual interval cannot show in that input's times, and does little harm.
void Aligner::compare_clocks() {
    for (const Stream& stream : streams_) {
        const std::int64_t behind_ns = stream.timeline.set_back_ns() - streams_[0].timeline.set_back_ns();
        const std::int64_t least_ns = std::max(Timeline::least_clock_step_ns, stream.timeline.usual_ns());
        const bool disagree = std::abs(shifted(behind_ns, -stream.agreed_set_back_ns)) > least_ns;
        for_each_feed([&](auto& feed) {
            if (stream_of(feed) == stream.name) feed.chooser.set_clocks_disagree(disagree);
        });
    }
}

/// A shortcut for the usual frame of the clock, in which time only rises. It gives the same rows as the way row by row.
/// Each feed that can takes the whole frame. Returns whether all feeds did, so that nothing is left to do.
bool Aligner::take_rows_at_once(const Frame& frame, Stream& stream, SamplePool& pool) {
    const bool awaits_own_stream = std::ranges::count(frame.same_time_streams, clock_.source().stream) > 0;
    const bool is_settled = !stream.timeline.is_waiting() && !row_timeline_.is_waiting() &&
                            stream.timeline.latest_ns() == stream.timeline.accepted_ns();
    if (frame.rows() == 0 || awaits_own_stream || !is_settled || !clock_.has_sample_in_every_row()) return false;
    const std::size_t first = time_ns_.size();
    time_ns_.resize(first + frame.rows());
    const std::span<std::int64_t> times = std::span(time_ns_).subspan(first);
    const std::int64_t before_ns = row_time_of(stream.timeline.accepted_ns());
    std::int64_t last_ns = std::max(before_ns, row_timeline_.accepted_ns());
    bool rises = true;
    for (std::size_t row = 0; row < times.size(); last_ns = times[row++]) {
        times[row] = shifted(frame.time_ns[row] - frame.applied_offset_ns, row_shift_ns_);
        rises &= times[row] > last_ns;
    }
    const std::size_t taken = std::erase_if(open_measured_, [&](MeasuredFeed* feed) {
        return feed->has_taken_frame = rises && feed->take_own_rows(times, row_shift_ns_, before_ns, pool);
    });
    if (!rises || taken < measured_.size() || !computed_.empty()) {
        time_ns_.resize(first);
        return false;
    }
    for (std::size_t row = 0; row < times.size(); ++row) {
        const std::size_t first_even = row;
        while (row < times.size() && row_timeline_.take_if_even(times[row])) ++row;
        if (row > first_even) add_to_segment(frame, row - first_even);
        judged_rows_ += row - first_even;
        if (row < times.size()) judge_row(frame, times[row]);
    }
    for (const std::int64_t time_ns : frame.time_ns) stream.timeline.take(time_ns - frame.applied_offset_ns);
    stream_ns_at_suspect_row_ = stream.timeline.accepted_ns();
    return true;
}

void Aligner::take_clock_row(const Frame& frame, std::size_t row, std::int64_t published_ns) {
    set_clock_silent(false);
    if (!clock_.has_sample(row)) {
        // The trigger's next sample may never come, although its stream goes on.
        const std::int64_t stream_ns = streams_[0].timeline.confirmed_ns();
        if (row_timeline_.is_waiting() && stream_ns - stream_ns_at_suspect_row_ > max_age_ns_)
            stop_waiting_for_verdict();
        return;
    }
    const std::int64_t time_ns = shifted(published_ns, row_shift_ns_);
    judge_row(frame, time_ns);
    stream_ns_at_suspect_row_ = streams_[0].timeline.accepted_ns();
    time_ns_.push_back(time_ns);
    const bool has_ties = frame.time_ns[row] == frame.time_ns.back() && !frame.same_time_streams.empty();
    for_each_feed([&](auto& feed) {
        feed.chooser.add_row(time_ns, has_ties && std::ranges::count(frame.same_time_streams, stream_of(feed)) > 0);
    });
}

/// Adds a row to the segments. A suspect row gets a segment of its own, which holds back all later segments.
void Aligner::judge_row(const Frame& frame, std::int64_t time_ns) {
    const auto [earlier, own] = row_timeline_.take(time_ns);
    if (earlier) settle_suspect_row(*earlier);
    if (!own) {
        Segment& segment = segments_.emplace_back(std::exchange(before_next_row_, {}));
        segment.rows = 1;
        segment.dates = frame.dates;
        segment.is_suspect = true;
        suspect_ns_ = time_ns;
        return;
    }
    take_verdict(*own, time_ns, before_next_row_);
    add_to_segment(frame, 1);
}

void Aligner::settle_suspect_row(const RowTime& verdict) {
    const auto segment = std::find_if(segments_.rbegin(), segments_.rend(), std::mem_fn(&Segment::is_suspect));
    assert(segment != segments_.rend());
    segment->is_suspect = false;
    take_verdict(verdict, suspect_ns_, *segment);
    if (!verdict.is(RowTime::Kind::outlier) || verdict.back_ns >= 0) return;
    for_each_feed([](auto& feed) { feed.chooser.abandon_newest_row(); });
    before_next_row_.time_restarts = true;
}

/// `segment` begins with the row that the verdict is on.
void Aligner::take_verdict(const RowTime& verdict, std::int64_t time_ns, Segment& segment) {
    if (!verdict.is_plain()) unusual_times_.emplace_back(judged_rows_, verdict);
    ++judged_rows_;
    const bool steps_back = verdict.is(RowTime::Kind::after_step_back);
    segment.time_restarts |= steps_back || verdict.back_ns > max_age_ns_;
    if (!steps_back || verdict.back_ns <= max_age_ns_) return;
    segment.forget_rows = true;
    for_each_feed([&](auto& feed) { feed.chooser.stop_waiting_after(time_ns); });
}

void Aligner::stop_waiting_for_verdict() {
    if (const std::optional<RowTime> verdict = row_timeline_.stop_waiting()) settle_suspect_row(*verdict);
}

void Aligner::set_clock_silent(bool silent) {
    const std::int64_t confirmed_ns = row_time_of(streams_[0].timeline.confirmed_ns());
    for_each_feed([&](auto& feed) { feed.chooser.set_clock(confirmed_ns, silent); });
    if (silent) stop_waiting_for_verdict();
}

void Aligner::add_to_segment(const Frame& frame, std::size_t rows) {
    const Segment* last = segments_.empty() ? nullptr : &segments_.back();
    const bool is_boundary = before_next_row_.time_restarts || before_next_row_.forget_rows;
    if (is_boundary || last == nullptr || last->rows == 0 || last->dates != frame.dates) {
        segments_.emplace_back(std::exchange(before_next_row_, {})).dates = frame.dates;
    }
    segments_.back().rows += rows;
}

void Aligner::end_stream(const std::string& stream, const Frame& frame) {
    for (ComputedFeed* feed : open_computed_) feed->expect_end();
    const bool is_clock = clock_.source().stream == stream;
    for_each_feed([&](auto& feed) {
        if (stream_of(feed) == stream) feed.chooser.end_stream();
        // An input that lags may still bring samples for the last rows, so those rows keep waiting.
        if (is_clock && !feed.chooser.timing().waits_past_row()) feed.chooser.stop_waiting();
    });
    if (is_clock) set_clock_silent(true);
    restart_timeline(stream);
    if (is_clock) segments_.push_back({.dates = frame.dates, .end = true});
}

void Aligner::restart_stream(const std::string& stream) {
    const bool is_clock = clock_.source().stream == stream;
    for_each_feed([&](auto& feed) {
        if (is_clock) feed.chooser.stop_waiting();
        if (stream_of(feed) == stream) feed.chooser.restart_stream();
    });
    restart_timeline(stream);
    if (is_clock) set_clock_silent(false);
}

/// A source that restarts takes its time afresh, so its clock agrees with the others again.
void Aligner::restart_timeline(const std::string& stream) {
    Timeline& timeline = stream_named(stream).timeline;
    timeline.stop_waiting();
    timeline.restart();
    const bool is_clock = clock_.source().stream == stream;
    for (Stream& each : streams_) {
        if (is_clock || each.name == stream)
            each.agreed_set_back_ns = each.timeline.set_back_ns() - streams_[0].timeline.set_back_ns();
    }
    compare_clocks();
    if (!is_clock) return;
    stop_waiting_for_verdict();
    row_timeline_.restart();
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
        feed.take_row({sample.time_ns, sample.time_ns}, 0);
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
    stop_waiting_for_verdict();
    for_each_feed([](auto& feed) { feed.chooser.stop_waiting(); });
    for (ComputedFeed& feed : computed_) feed.stop_expecting_rows();
}

void Aligner::abandon_waiting_rows() {
    for_each_feed([](auto& feed) { feed.chooser.abandon_waiting_rows(); });
    stop_waiting();
}

std::optional<Segment> Aligner::next_ready(std::size_t most) {
    if (segments_.empty() || segments_.front().is_suspect) return std::nullopt;
    Segment& first = segments_.front();
    std::size_t rows = std::min(first.rows, most);
    for_each_feed([&](auto& feed) { rows = std::min(rows, feed.ready_rows()); });
    if (rows == 0 && first.rows > 0) return std::nullopt;
    Segment ready = std::exchange(first, {.rows = first.rows - rows, .dates = first.dates});
    ready.rows = rows;
    if (first.rows == 0) segments_.pop_front();
    return ready;
}

std::span<const std::int64_t> Aligner::pop(std::size_t count, const Model& model, Block& rows,
                                           std::vector<InputHolding>& holdings) {
    const std::uint64_t first = dropped_rows_ + popped_;
    assert(first + count <= judged_rows_);
    rows.resize(count);
    rows.clear_times();
    for (; !unusual_times_.empty() && unusual_times_.front().first < first + count; unusual_times_.pop_front())
        rows.set_time(unusual_times_.front().first - first, unusual_times_.front().second);
    const std::span<const std::int64_t> time_ns(&time_ns_[popped_], count);
    for_each_feed([&](auto& feed) {
        const Slot slot = model.inputs.readings[feed.reading].slot;
        feed.pop(rows, slot, holdings);
        feed.holdings.take_half_steps(rows, slot, time_ns, holdings);
    });
    popped_ += count;
    return time_ns;
}

void Aligner::add_awaited(std::vector<std::string>& streams) const {
    const auto add_stream = [&](const auto& feed) {
        if (!feed.chooser.is_waiting()) return;
        if (!feed.chooser.stream_is_silent()) streams.push_back(stream_of(feed));
        // A row stops waiting for a lagging input only when both that input and the row's own clock are silent.
        if (feed.chooser.timing().waits_past_row() && !feed.chooser.clock_is_silent())
            streams.push_back(clock_.source().stream);
    };
    if (row_timeline_.is_waiting()) streams.push_back(clock_.source().stream);
    for (const MeasuredFeed& feed : measured_) add_stream(feed);
    for (const ComputedFeed& feed : computed_) {
        add_stream(feed);
        if (feed.awaits_meter()) streams.push_back(feed.meter());
    }
}

}  // namespace cellflow
