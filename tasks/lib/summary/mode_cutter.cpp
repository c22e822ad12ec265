#include "tasks/lib/summary/mode_cutter.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "conversions/text.hpp"
#include "tasks/lib/summary/interval_choice.hpp"

namespace cellflow {

void ModeCutter::take(const std::string& stream, const Frame& frame) {
    const auto index = stream == mode_.stream ? find_named(frame.columns, mode_.variable) : std::nullopt;
    for (std::size_t row = 0; index && row < frame.rows(); ++row) {
        const Column& column = frame.columns[*index];
        if ((column.flags_at(row) & flag::no_sample) != 0) continue;
        const bool is_sound = !is_bad(column.flags_at(row)) && !is_failed_reading(column.values[row], {});
        samples_.take(frame.time_ns[row], {frame.time_ns[row], is_sound ? column.values[row] : no_value},
                      std::bind_front(&ModeCutter::add, this));
    }
}

void ModeCutter::doubt_last_run(Flags word, std::int64_t from_ns, std::int64_t length_ns) {
    if (runs_.empty()) return;
    std::vector<DoubtCause>& causes = runs_.back().unsure_times;
    auto same = std::ranges::find(causes, word, &DoubtCause::flags);
    if (same == causes.end()) same = causes.insert(same, {std::string(cause::mode), word, 0, 0, from_ns});
    same->seconds += to_seconds(std::max<std::int64_t>(length_ns, 0));
}

void ModeCutter::add(const Sample& sample, const RowTime& time) {
    if (time.is(RowTime::Kind::outlier)) return;
    const std::int64_t before_ns = std::exchange(last_ns_, sample.time_ns);
    last_step_ns_ = sample.time_ns - before_ns;
    if (time.is(RowTime::Kind::after_step_back)) {
        repeated_until_ns_ = std::max(repeated_until_ns_.value_or(before_ns), before_ns);
        doubt_last_run(flag::clock, before_ns, time.doubtful_ns);
    }
    const bool is_sound = !std::isnan(sample.mode);
    const bool begins_run = is_sound && (runs_.empty() || runs_.back().first.mode != sample.mode);
    // One bad sample within a mode changes nothing. Several may hide another mode, and one at a change hides its time.
    if (bad_samples_ > 0 && (!is_sound || begins_run || bad_samples_ > 1))
        doubt_last_run(flag::input, before_ns, sample.time_ns - before_ns);
    // A source that repeats the mode number does not report on change, so its outage hides the time of a change too.
    const bool follows_outage = time.is(RowTime::Kind::after_gap) && time.doubtful_ns > 0 && repeats_mode_;
    if (begins_run && follows_outage && bad_samples_ == 0)
        doubt_last_run(flag::input, before_ns, sample.time_ns - before_ns);
    const bool hides_cut = (bad_samples_ > 0 || follows_outage) && !runs_.empty();
    const std::int64_t sound_ns = is_sound ? std::exchange(last_sound_ns_, sample.time_ns) : 0;
    bad_samples_ = is_sound ? 0 : std::min(bad_samples_ + 1, 2);
    if (is_sound) repeats_mode_ = !begins_run;
    if (!begins_run) return;
    if (runs_.size() == most_intervals)
        refuse("{} changes more than {} times, so it is no mode number", mode_.name(), most_intervals);
    const bool is_repeated = repeated_until_ns_ && sample.time_ns <= *repeated_until_ns_;
    if (is_repeated && !runs_.empty() && sample.time_ns <= runs_.back().first.time_ns)
        refuse("time runs back between two modes of {}; summarise each run by itself", mode_.name());
    runs_.push_back({sample});
    if (hides_cut) doubt_last_run(flag::input, sound_ns, sample.time_ns - sound_ns);
    if (is_repeated) doubt_last_run(flag::clock, sample.time_ns, *repeated_until_ns_ - sample.time_ns);
}

std::vector<std::pair<std::string, TimeWindow>> ModeCutter::intervals() {
    samples_.stop_waiting(std::bind_front(&ModeCutter::add, this));
    std::vector<std::pair<std::string, TimeWindow>> intervals;
    intervals.reserve(runs_.size());
    for (std::size_t i = 0; i < runs_.size(); ++i) {
        const bool has_next = i + 1 < runs_.size();
        intervals.emplace_back(fmt::format("{}", runs_[i].first.mode),
                               TimeWindow{.start_ns = runs_[i].first.time_ns,
                                          .end_ns = has_next ? std::optional(runs_[i + 1].first.time_ns) : std::nullopt,
                                          .starts_at_cut = i > 0,
                                          .ends_at_cut = has_next,
                                          .unsure_times = runs_[i].unsure_times});
    }
    return intervals;
}

}  // namespace cellflow
