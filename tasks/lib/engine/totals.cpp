#include "tasks/lib/engine/totals.hpp"

#include <algorithm>

namespace cellflow {
namespace {

/// A first step has no usual interval to be compared with. It is bridged unless it is longer than this.
constexpr std::int64_t longest_first_step_ns = 86'400'000'000'000;

/// A user cannot time a reset more exactly than this.
constexpr std::int64_t short_step_ns = 1'000'000'000;

/// The rate by which rows of one time are judged.
double judged_rate(std::span<const double> rates) { return rates.empty() ? no_value : rates[0]; }

/// Keeps the reasons that a total can have.
Flags total_flags(Flags flags) {
    return flag_if(has(flags, flag::gap), flag::gap) | flag_if(has(flags, flag::clock), flag::clock) |
           flag_if(has(flags, flag::input), flag::input);
}

}  // namespace

Totals::Totals(TotalSettings settings, const MeterTotals& saved) : settings_(std::move(settings)) {
    sums_.skipped_time = CompensatedSum(std::isfinite(saved.skipped_time) ? saved.skipped_time : 0);
    adopt(saved.totals);
    has_last_ = std::abs(saved.last_time) < to_seconds(latest_time_ns);
    if (has_last_) {
        last_.time_ns = std::llround(saved.last_time * 1e9);
        pause_ = saved.stopped_cleanly ? Step::Kind::clean_pause : Step::Kind::outage;
    } else if (!saved.stopped_cleanly && saved.next_sequence != 0) {
        next_sequence_ = saved.next_sequence;
        pause_ = Step::Kind::outage;
    }
}

void Totals::restart(std::uint64_t first_sequence) {
    new_run_ = true;
    // With no row before a crash, no step can span the crash. Only the frames' numbers tell whether rows were missed.
    const bool has_missed_frames = first_sequence != next_sequence_ && first_sequence != 1;
    if (is_in_outage() && !has_last_ && has_missed_frames) sums_.flags |= flag::gap;
}

void Totals::lower_for_time_without_rows(double seconds) {
    sums_.causes.time_without_rows += seconds;
    sums_.flags |= flag::gap;
}

/// Gives each total the value of the known total with the same name and unit.
void Totals::adopt(const std::vector<Total>& known) {
    const bool has_totalled = std::ranges::any_of(known, [](const Total& total) { return total.value != 0; });
    dormant_ = known;
    sums_.amounts.clear();
    own_flags_.clear();
    for (const TotalledRate& rate : settings_.rates) {
        const auto found = std::ranges::find_if(dormant_, [&](const Total& total) {
            return total.name == rate.name && total.unit == rate.unit && std::isfinite(total.value);
        });
        sums_.amounts.emplace_back(found != dormant_.end() ? found->value : 0);
        // A total that begins later than the meter's other totals lacks the time before.
        own_flags_.push_back(found != dormant_.end() ? total_flags(found->flags) : flag_if(has_totalled, flag::gap));
        if (found != dormant_.end()) dormant_.erase(found);
    }
    std::erase_if(dormant_, [](const Total& total) { return total.value == 0; });
    for (Total& total : dormant_) total.flags |= flag::gap;
    forget_early_steps();
}

void Totals::change_settings(TotalSettings settings) {
    const TotalSettings old = std::exchange(settings_, std::move(settings));
    const auto same = [](const TotalledRate& a, const TotalledRate& b) { return a.name == b.name && a.unit == b.unit; };
    if (std::ranges::equal(old.rates, settings_.rates, same)) return;
    for (Row* row : {&last_, &behind_, &row_before_step_}) {
        std::vector<double> rates;
        for (const TotalledRate& rate : settings_.rates) {
            const std::size_t index =
                std::ranges::find_if(old.rates, [&](const TotalledRate& each) { return same(each, rate); }) -
                old.rates.begin();
            rates.push_back(index < old.rates.size() && index < row->rates.size() ? row->rates[index] : 0);
        }
        row->rates = std::move(rates);
    }
    std::vector<Total> known = dormant_;
    for (std::size_t i = 0; i < old.rates.size(); ++i)
        known.push_back({old.rates[i].name, old.rates[i].unit, value(i), own_flags_[i]});
    adopt(known);
    // The last step can no longer be undone. If its time then proves wild, the totals say so.
    sums_before_step_ = sums_;
    sums_before_step_.flags |= flag::clock;
}

void Totals::reset(double unix_time, std::uint64_t next_sequence) {
    sums_ = sums_before_step_ = {std::vector<CompensatedSum>(settings_.rates.size())};
    forget_early_steps();
    std::ranges::fill(own_flags_, 0);
    dormant_.clear();
    clock_flags_ = 0;
    clock_faults_ = {};
    reset_time_ = unix_time;
    next_sequence_ = next_sequence;
    pause_.reset();
}

void Totals::forget_early_steps() {
    early_steps_.clear();
    sums_before_early_steps_ = sums_;
}

void Totals::add(std::int64_t time_ns, std::span<const double> rates, Flags row_flags) {
    incoming_.time_ns = time_ns;
    incoming_.rates.assign(rates.begin(), rates.end());
    incoming_.flags =
        row_flags | flag_if(!std::ranges::all_of(rates, [](double rate) { return std::isfinite(rate); }), flag::bad);
    if (new_run_) return begin_run(incoming_);

    watch_for_extra_row(time_ns, rates);
    const TimeStep step = judge_.take(time_ns);
    clock_flags_ |= clock_flags_of(step, judge_, judged_rate(last_.rates), judged_rate(rates), settings_.integration);
    if (step == TimeStep::repeated) {
        ++clock_faults_.repeated_times;
        clock_faults_.stood_still |= judge_.clock_stands_still();
        last_ = incoming_;
        return;
    }
    if (step == TimeStep::forward) clock_faults_.stood_still |= judge_.clock_stood_still_at_first();
    if (step == TimeStep::behind || step == TimeStep::replaces_last) ++clock_faults_.ignored_rows;
    if (step == TimeStep::behind) {
        behind_ = incoming_;
        return;
    }
    if (step == TimeStep::replaces_last) undo_step();
    if (step == TimeStep::stepped_back) follow_step_back();
    if (step == TimeStep::replaces_first) {
        const Step::Kind kind = step_.kind;
        if (run_began_with_step_) undo_step();
        if (run_began_with_step_ && behind_.time_ns > last_.time_ns) add_step(behind_, kind);
        forget_early_steps();
        last_ = behind_;
    }
    add_step(incoming_, Step::Kind::flow);
}

bool Totals::add_ordinary_step(std::int64_t time_ns, std::span<const double> rates, Flags row_flags) {
    const std::int64_t step_ns = time_ns - last_.time_ns;
    const std::int64_t longest_ns =
        std::min(StepJudge::jitter_allowance_ns, settings_.max_gap_ns.value_or(settings_.max_age_ns));
    const bool is_settled =
        !new_run_ && !reset_time_ && early_steps_.empty() && judge_.pace_is_known() && judge_.rows_behind() == 0;
    const bool is_plain = settings_.integration == Integration::trapezoid && rates.size() == settings_.rates.size() &&
                          rates.size() == last_.rates.size();
    if (!is_settled || !is_plain || (row_flags | last_.flags) != 0 || step_ns <= 0 || step_ns > longest_ns)
        return false;
    for (const double rate : rates) {
        if (!std::isfinite(rate)) return false;
    }
    watch_for_extra_row(time_ns, rates);
    judge_.take(time_ns);
    const double seconds = to_seconds(step_ns);
    for (std::size_t i = 0; i < rates.size(); ++i) {
        sums_.amounts[i].add((last_.rates[i] + rates[i]) / 2 * seconds);
        last_.rates[i] = rates[i];
    }
    last_.time_ns = time_ns;
    return true;
}

void Totals::begin_run(const Row& row) {
    new_run_ = false;
    const std::int64_t step_ns = row.time_ns - last_.time_ns;
    // A source that restarts within one ordinary step has missed nothing.
    const bool is_ordinary = !pause_ && judge_.steps() > 0 && settings_.integration != Integration::hold &&
                             !judge_.is_far_longer_than_usual(step_ns);
    const Step::Kind kind = is_ordinary ? Step::Kind::flow : pause_.value_or(Step::Kind::outage);
    run_began_with_step_ = has_last_ && step_ns > 0;
    if (run_began_with_step_) {
        add_step(row, kind);
    } else if (has_last_ && step_ns < 0 && kind != Step::Kind::clean_pause && !reset_time_) {
        ++clock_faults_.steps_back;
        clock_flags_ |= flag::clock;
    }
    has_last_ = true;
    last_ = row;
    pause_.reset();
    reset_time_.reset();
    judge_ = {};
    judge_.take(row.time_ns);
    extra_rows_ = {};
    watch_for_extra_row(row.time_ns, row.rates);
    forget_early_steps();
}

void Totals::watch_for_extra_row(std::int64_t time_ns, std::span<const double> rates) {
    if (!extra_rows_.take(time_ns, judged_rate(rates)) || reset_time_) return;
    ++clock_faults_.extra_rows;
    clock_flags_ |= flag::clock;
}

/// Goes on from the row that was set aside, which was the first row after the clock's step.
void Totals::follow_step_back() {
    --clock_faults_.ignored_rows;
    if (!reset_time_) {
        ++clock_faults_.steps_back;
        clock_flags_ |= flag::clock;
    }
    // How long the step itself took is unknown. After a small step, one usual interval is the best estimate. A large
    // step is more likely the beginning of another test.
    if (!reset_time_ && !is_too_long_to_bridge(last_.time_ns - behind_.time_ns, settings_, judge_)) {
        last_.time_ns = shifted(behind_.time_ns, -judge_.usual_ns());
        add_step(behind_, Step::Kind::flow);
    }
    last_ = behind_;
    reset_time_.reset();
}

/// The mean of one rate over the step from the last row to `row`, from the share `from` of that step to its end.
double Totals::mean_rate(const Row& row, std::size_t index, double from) const {
    const Row& first = settings_.integration == Integration::step_mean ? row : last_;
    const Row& last = settings_.integration == Integration::hold ? last_ : row;
    if (settings_.rates[index].gate) {
        // After a reload has changed the totals, the last row has no gates. Its rate then stands in for its gate.
        const auto gate_of = [&](const Row& each) {
            return each.rates[each.rates.size() - settings_.rates.size() + index];
        };
        return GatedStep{first.rates[index], last.rates[index], gate_of(first), gate_of(last)}.mean(from);
    }
    const double start = from == 0 ? first.rates[index] : std::lerp(first.rates[index], last.rates[index], from);
    return (start + last.rates[index]) / 2;
}

/// The share of the step to `row` that lies before a reset, and so does not count. The moment of the reset is known
/// if the data's times are Unix time. Otherwise, and in a short step, the reset is taken to be at the last row.
double Totals::share_before_reset(const Row& row) {
    const bool holds = settings_.integration == Integration::hold;
    const std::int64_t step_ns = row.time_ns - last_.time_ns;
    if (!reset_time_ || (!holds && step_ns <= short_step_ns)) return 0;
    constexpr double clock_tolerance = 1;
    const double seconds = to_seconds(step_ns);
    const double since_reset = to_seconds(row.time_ns) - *reset_time_;
    if (since_reset > -clock_tolerance && since_reset < seconds + clock_tolerance)
        return 1 - std::clamp(since_reset / seconds, 0.0, 1.0);
    // A held value may have lasted for any time before the reset.
    clock_flags_ |= flag_if(holds && is_flowing() && step_ns > StepJudge::jitter_allowance_ns, flag::clock);
    return 0;
}

/// Fills in `step_`, for the step from the last row to `row`.
void Totals::measure_step(const Row& row, Step::Kind kind) {
    const bool holds = settings_.integration == Integration::hold;
    const bool is_step_mean = settings_.integration == Integration::step_mean;
    const Flags flags = holds ? last_.flags : is_step_mean ? row.flags : last_.flags | row.flags;
    step_.kind = kind == Step::Kind::flow && is_bad(flags) ? Step::Kind::bad_row : kind;
    step_.length_ns = row.time_ns - last_.time_ns;
    step_.spans_reset = reset_time_.has_value();
    // The row before a reset belongs to the old total. Half of a short step is no reason to doubt the new total.
    const bool is_old_row = step_.spans_reset && !holds && step_.length_ns <= short_step_ns;
    step_.uncertain = step_is_uncertain(is_old_row ? row.flags : flags, row.flags, settings_.integration);
    step_.amounts.resize(settings_.rates.size());
    if (step_.kind != Step::Kind::flow) return;
    const double from = share_before_reset(row);
    const double seconds = to_seconds(step_.length_ns) * (1 - from);
    if (holds && reset_time_) {
        step_.length_ns = std::llround(seconds * 1e9);
        step_.spans_reset = !is_flowing();
    }
    for (std::size_t i = 0; i < step_.amounts.size(); ++i) step_.amounts[i] = mean_rate(row, i, from) * seconds;
}

void Totals::add_step(const Row& row, Step::Kind kind) {
    measure_step(row, kind);
    reset_time_.reset();
    sums_before_step_ = sums_;
    std::swap(row_before_step_, last_);
    last_ = row;
    const bool is_early =
        settings_.integration != Integration::hold && (!judge_.pace_is_known() || !early_steps_.empty());
    if (!is_early) return count(step_);
    if (early_steps_.empty()) sums_before_early_steps_ = sums_;
    early_steps_.push_back(step_);
    sums_ = sums_before_early_steps_;
    for (const Step& step : early_steps_) count(step);
    if (judge_.pace_is_known()) early_steps_.clear();
}

void Totals::undo_step() {
    sums_ = sums_before_step_;
    last_ = row_before_step_;
    if (!early_steps_.empty()) early_steps_.pop_back();
}

void Totals::count(const Step& step) {
    const double seconds = to_seconds(step.length_ns);
    const bool is_long = step.kind == Step::Kind::flow && is_far_longer_than_usual(step.length_ns, settings_, judge_);
    const bool is_bridged = step.kind == Step::Kind::flow && !is_too_long_to_bridge(step.length_ns, settings_, judge_);
    // Users reset a total while the source is stopped. That pause began before the reset, and is no part of the test.
    if (step.spans_reset && (is_long || !is_bridged)) return;
    TotalCauses& causes = sums_.causes;
    if (is_bridged) {
        for (std::size_t i = 0; i < step.amounts.size(); ++i) sums_.amounts[i].add(step.amounts[i]);
        if (is_long) causes.time_in_long_steps += seconds;
        if (step.uncertain) causes.time_in_uncertain_rows += seconds;
        sums_.flags |= flag_if(is_long, flag::gap) | flag_if(step.uncertain, flag::input);
        return;
    }
    sums_.skipped_time.add(seconds);
    if (step.kind == Step::Kind::clean_pause) return;
    sums_.flags |= flag::gap;
    (step.kind == Step::Kind::bad_row ? causes.time_in_bad_rows : causes.time_in_gaps) += seconds;
    if (step.kind == Step::Kind::flow) causes.longest_gap = std::max(causes.longest_gap, seconds);
}

bool Totals::is_too_long_to_bridge(std::int64_t step_ns, const TotalSettings& settings, const StepJudge& judge) {
    if (settings.max_gap_ns) return step_ns > *settings.max_gap_ns;
    if (step_ns <= settings.max_age_ns || settings.integration == Integration::hold) return false;
    if (judge.steps() <= 1) return step_ns > longest_first_step_ns;
    return static_cast<double>(step_ns) > StepJudge::long_step_factor * static_cast<double>(judge.usual_ns());
}

bool Totals::is_far_longer_than_usual(std::int64_t step_ns, const TotalSettings& settings, const StepJudge& judge) {
    if (settings.integration != Integration::hold) return judge.is_far_longer_than_usual(step_ns);
    // A source that reports on change has no usual interval. Without `max_gap`, its earlier steps are the only guide.
    if (settings.max_gap_ns || step_ns <= settings.max_age_ns) return false;
    const std::int64_t longest_ns = judge.longest_earlier_ns();
    return longest_ns == 0 ? step_ns > longest_first_step_ns : StepJudge::is_far_longer(step_ns, longest_ns);
}

Flags Totals::clock_flags_of(TimeStep step, const StepJudge& judge, double rate_before, double rate,
                             Integration integration) {
    if (step == TimeStep::forward) return flag_if(judge.clock_stood_still_at_first(), flag::clock);
    if (step == TimeStep::repeated) {
        // Two different rows of one time are only a step in the flow. With more such rows, the times are too coarse.
        constexpr double least_difference = 0.1;
        const bool is_too_coarse =
            judge.rows_at_last_time() > 2 && relative_difference(rate, rate_before) > least_difference;
        return flag_if(is_too_coarse || judge.clock_stands_still(), flag::clock);
    }
    // A source that reports on change has no row to spare. Several rows behind mean that time runs backwards.
    const bool loses_a_row = step == TimeStep::behind || step == TimeStep::replaces_last;
    return flag_if(loses_a_row && (integration == Integration::hold || judge.rows_behind() > 1), flag::clock);
}

Flags Totals::common_flags() const {
    const bool time_has_never_moved = judge_.steps() == 0 && judge_.rows_at_last_time() > 1;
    return sums_.flags | clock_flags_ | flag_if(time_has_never_moved, flag::clock);
}

MeterTotals Totals::values() const {
    MeterTotals values{.skipped_time = skipped_time()};
    for (std::size_t i = 0; i < settings_.rates.size(); ++i) {
        values.totals.push_back({settings_.rates[i].name, settings_.rates[i].unit, value(i), flags(i)});
    }
    values.totals.insert(values.totals.end(), dormant_.begin(), dormant_.end());
    if (has_last_ && !reset_time_) {
        values.last_time = to_seconds(last_.time_ns);
    } else {
        values.next_sequence = next_sequence_;
    }
    return values;
}

}  // namespace cellflow
