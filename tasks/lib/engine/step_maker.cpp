#include "tasks/lib/engine/step_maker.hpp"

#include <algorithm>

#include "proto/frame.hpp"
#include "tasks/lib/engine/history.hpp"

namespace cellflow {

bool is_too_long_to_bridge(std::int64_t step_ns, const RowTime& time, const TotalSettings& settings) {
    if (settings.max_gap_ns) return step_ns > *settings.max_gap_ns;
    return !time.is(RowTime::Kind::ordinary) && settings.integration != Integration::hold &&
           step_ns > settings.max_age_ns;
}

void StepMaker::change_settings(const TotalSettings& settings) {
    settings_ = settings;
    settings_.rates.clear();
}

void StepMaker::resume_after(ResultRow last, bool was_clean_stop) {
    rows_ = {std::move(last)};
    count_ = 1;
    follows_clean_stop_ = was_clean_stop;
}

void StepMaker::change_values(const std::function<std::vector<double>(const std::vector<double>&)>& converted) {
    for (std::size_t i = 0; i < count_; ++i) {
        rows_[i].values = converted(rows_[i].values);
        rows_[i].partial = nullptr;
    }
}

Step StepMaker::step_to(const ResultRow& row) const {
    return {*last_row(), row, last_row()->time_ns, row.time_ns, shift_ns_, settings_.integration};
}

void StepMaker::skip_rows(const OrdinaryRows& rows) {
    ResultRow& last = rows_.at(0);
    last.time_ns = rows.time_ns.back();
    for (std::size_t k = 0; k < last.values.size(); ++k) last.values[k] = rows.values[k][rows.seconds.size()];
}

void StepMaker::keep(const ResultRow& row) {
    if (count_ == rows_.size()) rows_.emplace_back();
    rows_[count_++] = row;
}

void StepMaker::take(const ResultRow& row, const RowTime& time, const TakeStep& take_step) {
    if (count_ == 0) {
        if (!time.is(RowTime::Kind::outlier)) keep(row);
        return;
    }
    if (settings_.max_fill_ns > 0 && waits_for_fill(row, time, take_step)) return;
    if (time.is(RowTime::Kind::outlier) || row.time_ns == last_row()->time_ns) return stay(row, time, take_step);
    if (row.time_ns > last_row()->time_ns) {
        advance(row, time, take_step);
    } else {
        step_back(row, time, take_step);
    }
    follows_clean_stop_ = has_lost_change_ = false;
    count_ = 0;
    keep(row);
}

/// Returns whether the row is dealt with: it is a bad row that waits, or the sound row that ends their run.
bool StepMaker::waits_for_fill(const ResultRow& row, const RowTime& time, const TakeStep& take_step) {
    const std::int64_t step_ns = row.time_ns - (bad_rows_.empty() ? *last_row() : bad_rows_.back()).time_ns;
    const bool continues = !time.is(RowTime::Kind::first) && step_ns >= 0 && time.back_ns == 0 &&
                           time.doubtful_ns == 0 && !is_too_long_to_bridge(step_ns, time, settings_) &&
                           !is_bad(last_row()->flags);
    if (continues && is_bad(row.flags) && row.time_ns - last_row()->time_ns <= settings_.max_fill_ns) {
        bad_rows_.resize(bad_rows_.empty() ? 1 : 2);
        bad_rows_.back() = row;
        return true;
    }
    // With `hold`, a bad row lasts until the next row.
    const bool has_lasted_too_long = settings_.integration == Integration::hold && !bad_rows_.empty() &&
                                     row.time_ns - bad_rows_.front().time_ns > settings_.max_fill_ns;
    if (!continues || is_bad(row.flags) || bad_rows_.empty() || has_lasted_too_long) {
        stop_waiting(take_step);
        return false;
    }
    Step step = step_to(row);
    if (step.integration == Integration::step_mean) step.integration = Integration::trapezoid;
    take_step(step, &bad_rows_.front());
    bad_rows_.clear();
    count_ = 0;
    keep(row);
    return true;
}

void StepMaker::stop_waiting(const TakeStep& take_step) {
    for (const ResultRow& row : bad_rows_) {
        take_step(step_to(row), nullptr);
        count_ = 0;
        keep(row);
    }
    bad_rows_.clear();
}

void StepMaker::advance(const ResultRow& row, const RowTime& time, const TakeStep& take_step) {
    Step step = step_to(row);
    step.is_bridged = !time.is(RowTime::Kind::first) && !is_too_long_to_bridge(step.length_ns(), time, settings_);
    step.is_regular = time.is(RowTime::Kind::ordinary) && step.is_bridged;
    step.is_clean_pause = follows_clean_stop_;
    step.may_hide_clock_step = time.is(RowTime::Kind::after_gap) && time.doubtful_ns > 0;
    step.tick_ns = count_ > 1 && step.is_regular ? step.length_ns() : 0;
    step.doubtful_ns = has_lost_change_ ? step.length_ns() : time.is(RowTime::Kind::ordinary) ? time.doubtful_ns : 0;
    // Two rows of one time are a step in the flow, written with its value before and after. More are a coarse clock.
    if (count_ < 3 || !step.is_regular || step.integration != Integration::trapezoid) return take_step(step, nullptr);
    spread_shared_rows(row, take_step);
    if (step.doubtful_ns == 0) return;
    Step standstill{row, row, row.time_ns, row.time_ns, shift_ns_};
    standstill.doubtful_ns = step.doubtful_ns;
    take_step(standstill, nullptr);
}

/// The rows of one time are spread evenly up to the next time, so that each has the same weight.
void StepMaker::spread_shared_rows(const ResultRow& next, const TakeStep& take_step) {
    const std::int64_t tick_ns = next.time_ns - rows_[0].time_ns;
    const auto count = static_cast<std::int64_t>(count_);
    const auto time_of = [&](std::int64_t i) {
        return rows_[0].time_ns + tick_ns / count * i + tick_ns % count * i / count;
    };
    for (std::int64_t i = 0; i < count; ++i) {
        Step step{rows_[i], i + 1 < count ? rows_[i + 1] : next, time_of(i), time_of(i + 1), shift_ns_};
        step.tick_ns = tick_ns;
        take_step(step, nullptr);
    }
}

/// How long the step itself took is unknown. After a small step, one usual interval is the best estimate. A large step
/// is more likely the beginning of another test, and counts as no time.
void StepMaker::step_back(const ResultRow& row, const RowTime& time, const TakeStep& take_step) {
    const std::int64_t back_ns = last_row()->time_ns - row.time_ns;
    const bool is_small = time.is(RowTime::Kind::after_step_back) && !is_too_long_to_bridge(back_ns, time, settings_);
    Step step = step_to(row);
    step.from_ns = shifted(row.time_ns, is_small ? -time.usual_ns : 0);
    step.back_ns = last_row()->time_ns - step.from_ns;
    step.shift_ns = shift_ns_ = shifted(shift_ns_, step.back_ns);
    step.is_regular = false;
    step.is_clean_pause = follows_clean_stop_;
    // After a restart of the task, no timeline has seen both sides of the step.
    step.doubtful_ns = time.back_ns > 0 ? time.doubtful_ns : back_ns;
    take_step(step, nullptr);
}

void StepMaker::stay(const ResultRow& row, const RowTime& time, const TakeStep& take_step) {
    const ResultRow& last = *last_row();
    // While time has never moved, nothing tells how long these rows took.
    const bool has_never_moved = time.usual_ns == 0 && !time.is(RowTime::Kind::first) && time.back_ns >= 0;
    if (time.doubtful_ns > 0 || has_never_moved) {
        Step step{last, row, last.time_ns, last.time_ns, shift_ns_, settings_.integration};
        step.doubtful_ns = has_never_moved ? Step::unknown_ns : time.doubtful_ns;
        take_step(step, nullptr);
    }
    if (time.is(RowTime::Kind::outlier)) {
        // A source that reports on change has no row to spare.
        has_lost_change_ |= settings_.integration == Integration::hold && row.values != last.values;
        return;
    }
    if (count_ == max_held_samples) --count_;
    keep(row);
}

}  // namespace cellflow
