#include "tasks/lib/engine/totals.hpp"

#include <algorithm>

#include "plugins/registry/timeline.hpp"

namespace cellflow {
namespace {

/// Release 0.2 and earlier saved a status, but no doubt. Such a total stays uncertain until its reset.
Doubt doubt_of(const Total& saved) {
    Doubt doubt = saved.doubt;
    if (!(doubt.magnitude > 0 && std::isfinite(doubt.magnitude))) doubt.magnitude = std::abs(saved.value);
    std::erase_if(doubt.causes, [](const DoubtCause& each) { return !(each.amount > 0); });
    if (!doubt.causes.empty()) return doubt;
    for (const Flags word : {flag::gap, flag::clock, flag::input}) {
        if (has(saved.flags, word)) add_cause({reason_names(word)[0], word, HUGE_VAL}, doubt);
    }
    return doubt;
}

bool lacks_an_input(const ResultRow& row) { return has(row.flags, flag::missing | flag::stale); }

}  // namespace

Totals::Totals(std::shared_ptr<const Channels> channels, TotalSettings settings, const MeterTotals& saved, bool is_live)
    : channels_(std::move(channels)),
      settings_(std::move(settings)),
      sums_(channels_, {}, settings_.rates.size()),
      is_in_outage_(!saved.stopped_cleanly && (has_last_row(saved) || saved.next_sequence != 0)),
      may_have_missed_frames_(is_in_outage_ && !has_last_row(saved)),
      awaits_inputs_(is_live && !(is_in_outage_ && has_last_row(saved))),
      next_sequence_(may_have_missed_frames_ ? saved.next_sequence : 1) {
    adopt(saved.totals, std::isfinite(saved.skipped_time) ? saved.skipped_time : 0);
}

/// Gives each total the value of the known total with the same name and unit.
void Totals::adopt(const std::vector<Total>& known, double skipped_time) {
    const bool has_totalled = std::ranges::any_of(known, [](const Total& total) { return total.value != 0; });
    dormant_ = known;
    sums_.skipped_time = CompensatedSum(skipped_time);
    for (std::size_t k = 0; k < settings_.rates.size(); ++k) {
        const TotalledRate& rate = settings_.rates[k];
        const auto found = std::ranges::find_if(dormant_, [&](const Total& total) {
            return total.name == rate.name && total.unit == rate.unit && std::isfinite(total.value);
        });
        // A total that begins later than the meter's other totals lacks the time before.
        if (found == dormant_.end() && has_totalled) sums_.doubts.add(k, unbounded_gap());
        if (found == dormant_.end()) continue;
        const Doubt doubt = doubt_of(*found);
        sums_.sums[k] = {CompensatedSum(found->value), doubt.magnitude};
        for (const DoubtCause& each : doubt.causes) sums_.doubts.add(k, each);
        dormant_.erase(found);
    }
    std::erase_if(dormant_, [](const Total& total) { return total.value == 0; });
    for (Total& total : dormant_) {
        total.doubt = doubt_of(total);
        total.flags |= flag::gap;
        add_cause(unbounded_gap(), total.doubt);
    }
}

void Totals::change_meter(std::shared_ptr<const Channels> channels, TotalSettings settings) {
    const auto same = [](const TotalledRate& a, const TotalledRate& b) { return a.name == b.name && a.unit == b.unit; };
    const bool has_same_totals = std::ranges::equal(settings_.rates, settings.rates, same);
    const std::vector<Total> known = list();
    channels_ = std::move(channels);
    settings_ = std::move(settings);
    if (has_same_totals) return sums_.change_channels(channels_);
    const double skipped = skipped_time();
    sums_ =
        WindowSums(channels_, {.start_ns = reset_time_ ? sums_.window.start_ns : std::nullopt}, settings_.rates.size());
    adopt(known, skipped);
}

void Totals::begin(std::uint64_t first_sequence) {
    // With no row before a crash, no step can span the crash. Only the frames' numbers tell whether rows were missed.
    if (std::exchange(may_have_missed_frames_, false) && first_sequence != next_sequence_ && first_sequence != 1) {
        for (std::size_t k = 0; k < settings_.rates.size(); ++k) sums_.doubts.add(k, unbounded_gap());
    }
    is_in_outage_ = false;
}

void Totals::reset(std::optional<std::int64_t> start_ns, double unix_time, std::uint64_t next_sequence) {
    // From here on the user relies on the totals, so an input that is still lacking leaves a gap.
    if (sums_.has_steps() || is_in_outage_) awaits_inputs_ = false;
    sums_ = WindowSums(channels_, {.start_ns = start_ns}, settings_.rates.size());
    dormant_.clear();
    reset_time_ = start_ns ? std::optional(unix_time) : std::nullopt;
    next_sequence_ = next_sequence;
    is_in_outage_ = may_have_missed_frames_ = false;
}

void Totals::take_step(const Step& step, std::span<const double> clock_rates) {
    if (reset_time_ && (step.length_ns() > 0 || step.back_ns > 0)) return take_step_after_reset(step, clock_rates);
    if (step.back_ns > 0) sums_.follow_clock(step.back_ns);
    sums_.take_step(step, clock_rates);
    if (!awaits_inputs_) return;
    if (lacks_an_input(step.from) && !step.is_counted()) sums_.excuse_steps();
    awaits_inputs_ = lacks_an_input(step.to);
}

/// What was wrong before a reset is no part of the new total.
void Totals::take_step_after_reset(const Step& step, std::span<const double> clock_rates) {
    // With a `delay` on the trigger, the rows that arrive just after a reset still tell of the time before it.
    if (step.back_ns == 0 && step.to_ns <= sums_.window.start_ns) return;
    const std::span<const double> held = std::span(step.from.values).first(settings_.rates.size());
    const bool holds_a_flow = step.integration == Integration::hold && step.back_ns == 0 && !is_bad(step.from.flags) &&
                              std::ranges::any_of(held, [](double rate) { return rate != 0; });
    // Users reset a total while the source is stopped. That pause began before the reset.
    const bool is_in_new_total = holds_a_flow || (step.is_regular && step.is_counted());
    const bool is_short = !holds_a_flow && step.length_ns() <= Timeline::least_clock_step_ns;
    const bool moment_is_known = is_in_new_total && !is_short && start_at_moment_of_reset(step);
    reset_time_.reset();
    if (is_in_new_total) {
        ResultRow from = step.from;
        if (is_short) from.reasons = nullptr;
        Step own{from, step.to, step.from_ns, step.to_ns, step.shift_ns, step.integration, step.is_bridged};
        // A held value may have lasted for any time before the reset.
        if (holds_a_flow && !moment_is_known && step.length_ns() > StepJudge::jitter_allowance_ns)
            sums_.doubts.add({.cause = cause::clock, .word = flag::clock, .rates = held}, to_seconds(step.length_ns()),
                             step.from_ns);
        sums_.take_step(own, clock_rates);
    }
    sums_.window.start_ns.reset();
}

/// The moment of a reset is known if the data's times are Unix time. Returns whether it is.
bool Totals::start_at_moment_of_reset(const Step& step) {
    const double allowance = to_seconds(Timeline::least_clock_step_ns);
    const double seconds = to_seconds(step.length_ns());
    const double since_reset = to_seconds(step.to_ns) - reset_time_.value();
    if (!(since_reset > -allowance && since_reset < seconds + allowance)) return false;
    sums_.window.start_ns = step.to_ns - std::llround(std::clamp(since_reset, 0.0, seconds) * 1e9);
    return true;
}

std::vector<Total> Totals::list() const {
    std::vector<Total> totals;
    for (std::size_t k = 0; k < settings_.rates.size(); ++k)
        totals.push_back({settings_.rates[k].name, settings_.rates[k].unit, value(k), flags(k), doubt(k)});
    totals.insert(totals.end(), dormant_.begin(), dormant_.end());
    return totals;
}

MeterTotals Totals::values(std::optional<std::int64_t> last_ns) const {
    MeterTotals values{.totals = list(), .skipped_time = skipped_time()};
    if (last_ns && !reset_time_) {
        values.last_time = to_seconds(*last_ns);
    } else {
        values.next_sequence = next_sequence_;
    }
    return values;
}

}  // namespace cellflow
