#include "plugins/registry/timeline.hpp"

#include <algorithm>
#include <cmath>

#include "plugins/registry/assertions.hpp"

namespace cellflow {
namespace {

/// A first step has no usual interval to be compared with. Its row waits for the next row if the step is longer than
/// the first of these. If no row comes, the step is a gap only if it is longer than the second.
constexpr std::int64_t longest_trusted_first_step_ns = 5'000'000'000;
constexpr std::int64_t longest_first_step_ns = 86'400'000'000'000;

/// A step of less than this share of the mean step is within a burst. The mean follows about so many steps.
constexpr double burst_share = 0.1;
constexpr int most_steps_in_mean = 32;

/// A run may begin with a burst, as when a serial buffer empties. No mean shows that, so very short steps do.
constexpr std::int64_t longest_first_burst_step_ns = 500'000;
constexpr std::int64_t longest_first_burst_ns = 10'000'000;

/// The sum of two lengths of time, which stops growing at about 146 years.
std::int64_t limited_sum(std::int64_t a_ns, std::int64_t b_ns) {
    constexpr std::int64_t longest_ns = -(Timeline::no_time_yet + 1);
    return std::min(std::min(a_ns, longest_ns) + std::min(b_ns, longest_ns), longest_ns);
}

}  // namespace

Timeline::Verdicts Timeline::take_uneven(std::int64_t time_ns) {
    using Kind = RowTime::Kind;
    const std::int64_t row_before_ns = before_latest_ns_ = std::exchange(latest_ns_, time_ns);
    if (last_ns_ == no_time_yet) return {.own = begin_run(time_ns)};
    // The judge's times leave out the even steps. The clamp matters only for times that span centuries.
    const auto judged_ns = static_cast<std::int64_t>(static_cast<std::uint64_t>(time_ns) - even_ns_);
    const TimeStep step = judge_.take(std::clamp(judged_ns, no_time_yet + 1, -no_time_yet - 1));
    const bool follows_row_before = step == TimeStep::stepped_back || step == TimeStep::replaces_first;

    Verdicts verdicts;
    if (suspect_ && row_before_ns > last_ns_) {
        const bool has_come_back = time_ns >= last_ns_ && time_ns < row_before_ns;
        verdicts.earlier = has_come_back ? stay(Kind::outlier, row_before_ns) : judge_long_step(row_before_ns, true);
    } else if (suspect_) {
        verdicts.earlier = follows_row_before ? step_back_to(row_before_ns) : stay(Kind::outlier, row_before_ns);
    }
    suspect_.reset();

    const std::int64_t step_ns = time_ns - last_ns_;
    if (step_ns == 0) {
        verdicts.own = stay(Kind::shared, time_ns);
    } else if (step_ns > 0 && !may_be_gap(step_ns)) {
        verdicts.own = advance_to(time_ns, {});
    } else if (step_ns > 0 || step == TimeStep::behind) {
        suspect_ = {settings_.reports_on_change ? judge_.longest_earlier_ns() : 0};
        equal_steps_ = 0;
    } else {
        // The judge goes on from this row, although an earlier verdict has accepted a later time.
        const bool is_far_back = follows_row_before || is_gap(-step_ns, usual_ns());
        verdicts.own = is_far_back ? step_back_to(time_ns) : stay(Kind::outlier, time_ns);
    }
    return verdicts;
}

RowTime Timeline::begin_run(std::int64_t time_ns) {
    judge_.take(time_ns);
    last_ns_ = time_ns;
    RowTime verdict{.kind = RowTime::Kind::first, .usual_ns = earlier_run_.usual_ns};
    if (earlier_run_.last_ns == no_time_yet) return verdict;
    const std::int64_t step_ns = time_ns - earlier_run_.last_ns;
    // A source that restarts within one ordinary step has missed nothing.
    if (step_ns > 0 && verdict.usual_ns > 0 && !settings_.reports_on_change && !is_gap(step_ns, verdict.usual_ns))
        return {};
    verdict.back_ns = std::max<std::int64_t>(-step_ns, 0);
    if (step_ns < 0)
        verdict.doubtful_ns = std::max(std::min(verdict.back_ns, earlier_run_.length_ns), verdict.usual_ns);
    return verdict;
}

/// `judge_` has just taken this step.
bool Timeline::may_be_gap(std::int64_t step_ns) const {
    if (step_ns <= std::max(settings_.expected_step_ns, StepJudge::jitter_allowance_ns)) return false;
    if (judge_.steps() <= 1) return step_ns > longest_trusted_first_step_ns;
    if (settings_.reports_on_change) return is_gap(step_ns, judge_.longest_earlier_ns());
    // The usual interval is never below the shortest of the last three steps, which are quicker to look at.
    return is_gap(step_ns, std::min(step_ns_, step_before_ns_)) && is_gap(step_ns, usual_ns());
}

/// With `is_confirmed`, the judge has seen the next row too.
RowTime Timeline::judge_long_step(std::int64_t time_ns, bool is_confirmed) {
    const std::int64_t step_ns = time_ns - last_ns_;
    const bool has_pace = is_confirmed ? judge_.steps() > 0 : judge_.steps() > 1;
    const std::int64_t usual = settings_.reports_on_change ? suspect_->longest_earlier_ns : has_pace ? usual_ns() : 0;
    if (usual > 0 ? !is_gap(step_ns, usual) : step_ns <= longest_first_step_ns) return advance_to(time_ns, {});
    // Samples that came late in one batch look like a step back, but a step forward of the same size follows them.
    if (std::abs(step_ns - set_back_ns_) - 2 * std::min(usual, longest_first_step_ns) <= least_clock_step_ns)
        set_back_ns_ = 0;
    return advance_to(
        time_ns,
        {.kind = RowTime::Kind::after_gap, .usual_ns = usual, .doubtful_ns = is_outage(step_ns, usual) ? step_ns : 0});
}

RowTime Timeline::advance_to(std::int64_t time_ns, RowTime verdict) {
    assert(time_ns > last_ns_);
    const std::int64_t step_ns = time_ns - std::exchange(last_ns_, time_ns);
    verdict.is_in_burst = !settings_.reports_on_change && static_cast<double>(step_ns) < burst_share * mean_step_ns_;
    verdict.is_in_burst |= step_ns < longest_first_burst_step_ns && length_ns() < longest_first_burst_ns;
    // An outage counts as a short time only, so that the rows after it are no burst.
    const double most_ns =
        std::max(static_cast<double>(least_clock_step_ns), StepJudge::long_step_factor * mean_step_ns_);
    steps_in_mean_ = std::min(steps_in_mean_ + 1, most_steps_in_mean);
    mean_step_ns_ += (std::min(static_cast<double>(step_ns), most_ns) - mean_step_ns_) / steps_in_mean_;
    const bool is_even = step_ns == step_ns_ && verdict.is_plain();
    uneven_ns_ = limited_sum(uneven_ns_, step_ns);
    equal_steps_ = is_even ? std::min(equal_steps_ + 1, steps_until_even) : 0;
    step_before_ns_ = std::exchange(step_ns_, step_ns);
    // Only the second step of a run can show that the clock stood still at first, or that the first step was an outage.
    if (rows_at_time_[1] > 0 && rows_at_time_[2] == 0 && verdict.is(RowTime::Kind::ordinary)) {
        const bool was_outage = !settings_.reports_on_change && step_before_ns_ <= longest_trusted_first_step_ns &&
                                is_outage(step_before_ns_, step_ns);
        verdict.doubtful_ns = was_outage ? step_before_ns_ : time_lost_in(rows_at_time_[1], rows_at_time_[0]);
    }
    rows_at_time_ = {1, rows_at_time_[0], rows_at_time_[1]};
    return verdict;
}

/// The rows after the step may repeat those before it, so the time in doubt is the step, up to the run's length.
RowTime Timeline::step_back_to(std::int64_t time_ns) {
    const std::int64_t back_ns = std::exchange(last_ns_, time_ns) - time_ns;
    assert(back_ns > 0);
    const std::int64_t doubtful_ns = std::max(std::min(limited_sum(back_ns, usual_ns()), length_ns()), usual_ns());
    if (length_ns() > 0) set_back_ns_ = limited_sum(set_back_ns_, limited_sum(back_ns, usual_ns()));
    equal_steps_ = 0;
    rows_at_time_[0] = 1;
    return {RowTime::Kind::after_step_back, usual_ns(), back_ns, doubtful_ns};
}

/// The verdict on a row that does not advance the time.
RowTime Timeline::stay(RowTime::Kind kind, std::int64_t time_ns) {
    equal_steps_ = 0;
    // The first time of a coarse clock may have only some of its rows, so that time alone is no guide.
    const std::int64_t usual_rows = rows_at_time_[2] > 0 ? std::max(rows_at_time_[1], rows_at_time_[2]) : 0;
    const std::int64_t lost_before_ns = time_lost_in(rows_at_time_[0]++, usual_rows);
    return {kind, usual_ns(), last_ns_ - time_ns,
            std::max<std::int64_t>(time_lost_in(rows_at_time_[0], usual_rows) - lost_before_ns, 0)};
}

/// How long the clock has stood still, if this many rows have one time. Gives 0 if a coarse clock or a stall can
/// explain those rows.
std::int64_t Timeline::time_lost_in(std::int64_t rows, std::int64_t usual_rows) const {
    if (usual_rows == 0 || rows <= usual_rows) return 0;
    const double expected =
        static_cast<double>(usual_ns()) * static_cast<double>(rows) / static_cast<double>(usual_rows);
    const std::int64_t expected_ns = std::llround(std::min(expected, 1e18));
    return is_outage(expected_ns, usual_ns()) ? expected_ns - usual_ns() : 0;
}

std::int64_t Timeline::length_ns() const {
    return limited_sum(uneven_ns_, static_cast<std::int64_t>(std::min<std::uint64_t>(even_ns_, -no_time_yet)));
}

std::optional<RowTime> Timeline::stop_waiting() {
    if (!suspect_) return std::nullopt;
    const RowTime verdict =
        latest_ns_ > last_ns_ ? judge_long_step(latest_ns_, false) : stay(RowTime::Kind::outlier, latest_ns_);
    suspect_.reset();
    return verdict;
}

std::vector<RowTime> Timeline::take_all(std::span<const std::int64_t> time_ns) {
    assert(!is_waiting());
    std::vector<RowTime> verdicts;
    verdicts.reserve(time_ns.size());
    for (const std::int64_t each : time_ns) {
        const auto [earlier, own] = take(each);
        if (earlier) verdicts.push_back(*earlier);
        if (own) verdicts.push_back(*own);
    }
    if (const std::optional<RowTime> last = stop_waiting()) verdicts.push_back(*last);
    assert(verdicts.size() == time_ns.size());
    return verdicts;
}

void Timeline::restart() {
    assert(!is_waiting());
    if (last_ns_ == no_time_yet) return;
    Timeline fresh(settings_);
    fresh.earlier_run_ = {last_ns_, usual_ns(), length_ns()};
    *this = fresh;
}

}  // namespace cellflow
