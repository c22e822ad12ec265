#include "tasks/lib/engine/integrator.hpp"

#include <algorithm>

#include "conversions/text.hpp"
#include "plugins/registry/assertions.hpp"

namespace cellflow {

Integrator::Integrator(Setup setup, const MeterTotals& saved, bool is_live)
    : setup_(std::move(setup)),
      steps_(setup_.settings),
      gaps_(setup_.channels->size()),
      totals_(setup_.channels, setup_.settings, saved, is_live),
      intervals_(setup_.channels) {
    if (!has_last_row(saved)) return;
    ResultRow last{std::llround(saved.last_time * 1e9), 0, nullptr, std::vector(setup_.channels->size(), no_value)};
    // The rates before a crash bound what the crash may have cost.
    for (std::size_t k = 0; k < setup_.settings.rates.size() && !saved.stopped_cleanly; ++k) {
        const std::optional<std::size_t> index = find_named(saved.totals, setup_.settings.rates[k].name);
        if (index) last.values[k] = saved.totals[*index].largest_rate.value_or(HUGE_VAL);
    }
    gaps_.take_row(last.time_ns, last.values, doubt_taker());
    steps_.resume_after(std::move(last), saved.stopped_cleanly);
}

void Integrator::change_meter(Setup setup, bool has_same_calibration) {
    const bool has_same_channels = setup_.channels->has_same_outputs(*setup.channels) &&
                                   names_of(setup_.settings.rates) == names_of(setup.settings.rates);
    if (!has_same_channels || setup.settings.max_fill_ns != setup_.settings.max_fill_ns)
        steps_.stop_waiting(step_taker());
    if (!has_same_channels) {
        gaps_ = Gaps(setup.channels->size());
        steps_.change_values([&](const std::vector<double>& old) {
            // A gate is not known until the next row, so the step to that row counts as if the gate was open.
            std::vector<double> values(setup.channels->size(), no_value);
            for (std::size_t k = 0; k < setup.settings.rates.size(); ++k) {
                const auto index = find_named(setup_.settings.rates, setup.settings.rates[k].name);
                values[k] = index ? old[*index] : 0;
                if (const auto gate = setup.channels->all[k].gate) values[*gate] = values[k];
            }
            return values;
        });
    }
    setup_ = std::move(setup);
    steps_.change_settings(setup_.settings);
    totals_.change_meter(setup_.channels, setup_.settings);
    intervals_.change_channels(setup_.channels);
    if (has_same_calibration) return;
    for (Intervals::Interval& each : intervals_.open()) {
        WindowSums& sums = each.sums;
        for (std::size_t k = 0; k < sums.sums.size() && sums.has_steps() && !each.ended_ns; ++k) {
            sums.doubts.add(k, {std::string(cause::calibration), flag::calibration, sums.sums[k].magnitude,
                                to_seconds(sums.length_ns()), sums.first_ns()});
        }
    }
}

StepMaker::TakeStep Integrator::step_taker() {
    return [this](const Step& step, const ResultRow* bad_row) { take_step(step, bad_row); };
}

Gaps::TakeDoubt Integrator::doubt_taker() {
    return [this](const SpreadDoubt& doubt) { take_doubt(doubt); };
}

void Integrator::take_row(const ResultRow& row, const RowTime& time) {
    assert(row.values.size() == setup_.channels->size());
    assert((row.reasons == nullptr) == (quality_of(row.flags) == Quality::good));
    steps_.take(row, time, step_taker());
    if (time.is(RowTime::Kind::outlier)) return;
    awaits_replay_ = false;
    row_ns_ = row.time_ns;
    is_in_dropout_ = false;
    if (!is_bad(row.flags)) gaps_.take_row(shifted(row.time_ns, steps_.shift_ns()), row.values, doubt_taker());
}

std::size_t Integrator::take_ordinary_rows(std::span<const std::int64_t> time_ns, std::span<const double* const> values,
                                           std::span<RunningTotal> running) {
    if (!steps_.is_ordinary() || gaps_.has_open_gap() || steps_.last_row()->time_ns != time_ns[0]) return 0;
    const std::int64_t until_ns =
        std::min(totals_.ordinary_until_ns(time_ns[0]), intervals_.ordinary_until_ns(time_ns[0]));
    const std::int64_t longest_ns = setup_.settings.max_gap_ns.value_or(latest_time_ns);
    std::array<double, Block::capacity> seconds;
    std::size_t count = 0;
    for (; count + 1 < time_ns.size() && time_ns[count + 1] < until_ns; ++count) {
        const std::int64_t step_ns = time_ns[count + 1] - time_ns[count];
        if (step_ns <= 0 || step_ns > longest_ns) break;
        seconds[count] = to_seconds(step_ns);
    }
    if (count == 0) return 0;
    const OrdinaryRows rows{time_ns.first(count + 1), values, std::span(seconds).first(count), steps_.shift_ns(),
                            setup_.settings.integration};
    totals_.take_rows(rows, running);
    intervals_.take_rows(rows);
    gaps_.take_rows(rows);
    steps_.skip_rows(rows);
    row_ns_ = rows.time_ns.back();
    is_in_dropout_ = false;
    return count;
}

void Integrator::take_step(const Step& step, const ResultRow* bad_row) {
    std::vector<double> clock_rates;
    if (step.doubtful_ns != 0) {
        const std::int64_t at_ns = shifted(step.from_ns, step.shift_ns);
        ValueRange range(setup_.channels->size());
        gaps_.history().widen(shifted(at_ns, -step.doubtful_ns), at_ns, range);
        if (!is_bad(step.to.flags)) range.include(step.to.values, step.to.values);
        for (std::size_t k = 0; k < range.least.size(); ++k) clock_rates.push_back(range.largest(k));
    }
    if (!awaits_replay_) totals_.take_step(step, clock_rates);
    if (!intervals_.is_idle()) intervals_.take_step(step, clock_rates);
    const bool is_counted = step.is_counted();
    const PartialFault* partial = step.partial_fault();
    if (is_counted && partial != nullptr && partial->is_bad && step.length_ns() > 0)
        gaps_.add(step, partial->reasons, doubt_taker(), partial);
    if ((is_counted && step.is_regular && bad_row == nullptr) || step.length_ns() == 0 || step.is_clean_pause) return;
    // A held value lasts, and a counter loses nothing, however long the step is.
    if (is_counted && bad_row == nullptr && (step.integration != Integration::trapezoid || step.back_ns > 0)) return;
    if (!is_counted && step.is_bridged)
        bad_row = is_bad(step.rows().second.flags) ? &step.rows().second : &step.rows().first;
    static const Reasons no_rows{std::string(cause::gap)};
    gaps_.add(step, bad_row != nullptr ? *bad_row->reasons : no_rows, doubt_taker());
}

void Integrator::take_doubt(const SpreadDoubt& doubt) {
    totals_.take_doubt(doubt);
    intervals_.take_doubt(doubt);
}

void Integrator::take_holding(const Holding& holding, std::string_view cause, std::span<const double> differences) {
    using Sum = SpreadDoubt::Sum;
    is_in_dropout_ |= holding.kind == Holding::Kind::overdue_in_dropout;
    const Sum sum = holding.kind == Holding::Kind::held       ? Sum::with_sign
                    : holding.kind == Holding::Kind::smoothed ? Sum::correction
                    : holding.kind == Holding::Kind::dropout  ? Sum::magnitudes
                                                              : Sum::forecast;
    const std::int64_t shift_ns = steps_.shift_ns();
    SpreadDoubt doubt{cause,
                      flag::input,
                      shifted(holding.from_ns, shift_ns),
                      shifted(holding.to_ns, shift_ns),
                      shift_ns,
                      differences,
                      holding.weight,
                      sum};
    if (sum != Sum::correction || intervals_.is_idle()) return take_doubt(doubt);
    // A correction is right only for a value in proportion to the smoothed rate. A ratio gets it as a doubt instead.
    for (const bool is_level : {false, true}) {
        some_differences_.assign(differences.size(), 0);
        for (std::size_t k = 0; k < differences.size(); ++k) {
            if (setup_.channels->all[k].is_level == is_level) some_differences_[k] = differences[k];
        }
        doubt.rates = some_differences_;
        doubt.sum = is_level ? Sum::with_sign : Sum::correction;
        if (std::ranges::any_of(some_differences_, [](double each) { return each != 0; })) take_doubt(doubt);
    }
}

void Integrator::end_stream() {
    steps_.stop_waiting(step_taker());
    row_ns_.reset();
    finish(intervals_.take_marked([](const Intervals::Interval& each) {
        return each.is_stopping || each.ended_ns || (each.mark.duration_ns > 0 && each.sums.has_steps());
    }));
}

void Integrator::leave_out(std::int64_t from_ns, std::int64_t to_ns) {
    const ResultRow* last = steps_.last_row();
    const bool is_at_end = last != nullptr && from_ns >= last->time_ns;
    const std::int64_t shift_ns = is_at_end ? steps_.shift_ns() : 0;
    const std::vector<double> rates = gaps_.largest_around(shifted(from_ns, shift_ns), shifted(to_ns, shift_ns));
    const SpreadDoubt doubt{.cause = cause::no_samples, .word = flag::gap, .rates = rates};
    totals_.doubts().add(doubt, to_seconds(to_ns - from_ns), from_ns);
    // An interval that was given that end counts the time without rows by itself.
    for (const std::span<Intervals::Interval> intervals : {intervals_.open(), intervals_.closed()}) {
        for (Intervals::Interval& each : intervals) {
            if (!each.is_marked && !(is_at_end ? each.sums.window.end_ns : each.sums.window.start_ns))
                each.sums.doubts.add(doubt, to_seconds(to_ns - from_ns), from_ns);
        }
    }
}

void Integrator::reset_totals(double unix_time, std::uint64_t next_sequence) {
    steps_.stop_waiting(step_taker());
    const ResultRow* last = steps_.last_row();
    const std::int64_t delay_ns = row_ns_ ? setup_.clock_delay_ns : 0;
    totals_.reset(last != nullptr ? std::optional(shifted(last->time_ns, delay_ns)) : std::nullopt, unix_time,
                  next_sequence);
}

void Integrator::begin_replay() {
    steps_.stop_waiting(step_taker());
    totals_ = Totals(setup_.channels, setup_.settings, {}, false);
    gaps_ = Gaps(setup_.channels->size());
    row_ns_.reset();
    awaits_replay_ = true;
}

MeterTotals Integrator::saved_totals() const {
    const ResultRow* last = steps_.last_row();
    MeterTotals saved = totals_.values(last != nullptr ? std::optional(last->time_ns) : std::nullopt);
    const ValueRange recent = gaps_.history().recent();
    for (std::size_t k = 0; k < setup_.settings.rates.size(); ++k) {
        if (std::isfinite(recent.largest(k))) saved.totals[k].largest_rate = recent.largest(k);
    }
    return saved;
}

bool Integrator::is_flowing() const {
    const ResultRow* last = steps_.last_row();
    return last != nullptr && std::ranges::any_of(std::span(last->values).first(setup_.settings.rates.size()),
                                                  [](double rate) { return rate != 0; });
}

}  // namespace cellflow
