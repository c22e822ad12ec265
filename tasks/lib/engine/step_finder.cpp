#include "tasks/lib/engine/step_finder.hpp"

#include "tasks/lib/engine/totals.hpp"

namespace cellflow {

void StepFinder::judge_step(const Row& from, Row& to) const {
    const std::int64_t step_ns = to.time_ns - from.time_ns;
    to.is_left_out = Totals::is_too_long_to_bridge(step_ns, settings_, judge_);
    to.step_flags |= flag_if(Totals::is_far_longer_than_usual(step_ns, settings_, judge_), flag::gap);
}

StepFinder::Row& StepFinder::add(const Row& row) {
    if (count_ == rows_.size()) rows_.emplace_back();
    Row& added = rows_[count_++] = row;
    added.is_left_out = false;
    added.step_flags = std::exchange(pending_flags_, 0);
    added.awaits_pace = settings_.integration != Integration::hold && !judge_.pace_is_known();
    if (count_ > 1 && !added.awaits_pace) judge_step(rows_[count_ - 2], added);
    return added;
}

void StepFinder::set_last_row(const Row& row) {
    count_ = 0;
    add(row);
}

void StepFinder::release(const TakeStep& take_step) {
    if (count_ < 2) return;
    for (std::size_t i = 1; i < count_; ++i) {
        if (rows_[i].awaits_pace) judge_step(rows_[i - 1], rows_[i]);
        take_step(rows_[i - 1], rows_[i]);
    }
    std::swap(rows_[0], rows_[count_ - 1]);
    count_ = 1;
}

void StepFinder::forget_run() {
    judge_ = {};
    extra_rows_ = {};
    is_new_run_ = false;
}

void StepFinder::begin_run(const Row& row, const TakeStep& take_step) {
    release(take_step);
    // A source that restarts within one ordinary step has missed nothing.
    const bool is_ordinary = count_ > 0 && judge_.steps() > 0 && settings_.integration != Integration::hold &&
                             !judge_.is_far_longer_than_usual(row.time_ns - rows_[0].time_ns);
    Row& first = add(row);
    first.is_left_out = !is_ordinary;
    first.awaits_pace = false;
    forget_run();
    skip(row.time_ns, row.values.back());
}

void StepFinder::take(const Row& row, const TakeStep& take_step) {
    if (is_new_run_) return begin_run(row, take_step);
    pending_flags_ |= flag_if(extra_rows_.take(row.time_ns, row.values.back()), flag::clock);
    const TimeStep step = judge_.take(row.time_ns);
    const double rate_before = count_ > 0 ? rows_[count_ - 1].values.back() : no_value;
    pending_flags_ |= Totals::clock_flags_of(step, judge_, rate_before, row.values.back(), settings_.integration);
    if (step == TimeStep::behind) {
        behind_ = row;
        return;
    }
    if (step == TimeStep::replaces_last && count_ > 1) --count_;
    // The row that was set aside may have come before anybody needed the steps.
    const bool follows_row_behind = (step == TimeStep::stepped_back || step == TimeStep::replaces_first) &&
                                    behind_.values.size() == row.values.size();
    if (follows_row_behind && step == TimeStep::replaces_first) --count_;
    if (follows_row_behind) add(std::exchange(behind_, {}));
    add(row);
    const bool is_sure = judge_.pace_is_known() || settings_.integration == Integration::hold;
    if (is_sure && !judge_.last_step_is_doubtful()) return release(take_step);
    constexpr std::size_t most_waiting = 32;
    if (count_ < most_waiting && (!is_sure || count_ < 3)) return;
    // This row confirms all steps but its own.
    const std::size_t newest = --count_;
    release(take_step);
    std::swap(rows_[count_++], rows_[newest]);
}

}  // namespace cellflow
