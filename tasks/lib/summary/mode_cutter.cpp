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
        take_sample({frame.time_ns[row], is_sound ? column.values[row] : no_value});
    }
}

/// Leaves out the same wild times as a total does.
void ModeCutter::take_sample(const Sample& sample) {
    const TimeStep step = steps_.take(sample.time_ns);
    if (step == TimeStep::behind) {
        behind_ = sample;
        return;
    }
    if ((step == TimeStep::replaces_last || step == TimeStep::replaces_first) && last_began_a_run_) runs_.pop_back();
    if (step == TimeStep::stepped_back) {
        repeated_until_ns_ = std::max(repeated_until_ns_.value_or(last_ns_), last_ns_);
        if (!runs_.empty()) runs_.back().doubts |= flag::clock;
    }
    if (step == TimeStep::stepped_back || step == TimeStep::replaces_first) add(behind_);
    add(sample);
}

void ModeCutter::add(const Sample& sample) {
    last_ns_ = sample.time_ns;
    const bool is_sound = !std::isnan(sample.mode);
    last_began_a_run_ = is_sound && (runs_.empty() || runs_.back().first.mode != sample.mode);
    // One bad sample within a mode changes nothing. Several may hide another mode, and one at a change hides its time.
    const bool hides_a_cut = is_sound ? last_began_a_run_ && bad_samples_ > 0 : bad_samples_ > 0;
    if (hides_a_cut && !runs_.empty()) runs_.back().doubts |= flag::input;
    bad_samples_ = is_sound ? 0 : std::min(bad_samples_ + 1, 2);
    if (!last_began_a_run_) return;
    if (runs_.size() == most_intervals)
        refuse("{} changes more than {} times, so it is no mode number", mode_.name(), most_intervals);
    const bool is_repeated = repeated_until_ns_ && sample.time_ns <= *repeated_until_ns_;
    if (is_repeated && !runs_.empty() && sample.time_ns <= runs_.back().first.time_ns)
        refuse("time runs back between two modes of {}; summarise each run by itself", mode_.name());
    runs_.push_back({sample, flag_if(is_repeated, flag::clock)});
}

std::vector<std::pair<std::string, TimeWindow>> ModeCutter::intervals() const {
    std::vector<std::pair<std::string, TimeWindow>> intervals;
    intervals.reserve(runs_.size());
    for (std::size_t i = 0; i < runs_.size(); ++i) {
        const bool has_next = i + 1 < runs_.size();
        intervals.emplace_back(fmt::format("{}", runs_[i].first.mode),
                               TimeWindow{.start_ns = runs_[i].first.time_ns,
                                          .end_ns = has_next ? std::optional(runs_[i + 1].first.time_ns) : std::nullopt,
                                          .starts_at_cut = i > 0,
                                          .ends_at_cut = has_next,
                                          .doubts = runs_[i].doubts});
    }
    return intervals;
}

}  // namespace cellflow
