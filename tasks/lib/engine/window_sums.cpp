#include "tasks/lib/engine/window_sums.hpp"

#include <algorithm>
#include <array>

#include "plugins/registry/assertions.hpp"
#include "proto/frame.hpp"

namespace cellflow {

WindowSums::WindowSums(std::shared_ptr<const Channels> channels, TimeWindow given, std::optional<std::size_t> totals)
    : window(std::move(given)),
      sums(totals.value_or(channels->size())),
      doubts(sums.size()),
      channels_(std::move(channels)),
      has_statistics_(!totals),
      mean_magnitudes_(sums.size()) {}

void WindowSums::follow_clock(std::int64_t back_ns) {
    follows_clock_ = has_steps();
    last_ns_ = shifted(last_ns_, -back_ns);
    if (window.start_ns && !has_steps()) window.start_ns = shifted(*window.start_ns, -back_ns);
    if (window.end_ns) window.end_ns = shifted(*window.end_ns, -back_ns);
}

std::pair<const ResultRow&, const ResultRow&> WindowSums::rows_within_mode(const Step& step) const {
    if (step.integration != Integration::trapezoid) return step.rows();
    if (window.ends_at_cut && step.to_ns >= window.end_ns) return {step.from, step.from};
    if (window.starts_at_cut && step.from_ns < window.start_ns) return {step.to, step.to};
    return step.rows();
}

void WindowSums::take_step(const Step& step, std::span<const double> clock_rates) {
    assert(step.to_ns >= step.from_ns);
    if (step.doubtful_ns != 0 && !step.is_clean_pause) take_clock_doubt(step, clock_rates);
    const std::int64_t begin_ns =
        follows_clock_ ? step.from_ns : std::max(step.from_ns, window.start_ns.value_or(step.from_ns));
    const std::int64_t end_ns = std::min(step.to_ns, window.end_ns.value_or(step.to_ns));
    if (end_ns <= begin_ns) return;
    const bool is_first = !first_ns_;
    if (is_first) {
        first_ns_ = begin_ns;
        first_tick_ns_ = window.start_ns ? step.tick_ns : 0;
        doubted_from_ns_ = doubted_to_ns_ = shifted(begin_ns, step.shift_ns);
    }
    last_ns_ = end_ns;
    last_tick_ns_ = window.end_ns ? step.tick_ns : 0;
    length_ns_ = shifted(length_ns_, end_ns - begin_ns);

    const auto [first, last] = rows_within_mode(step);
    const bool is_counted = step.is_bridged && !is_bad(first.flags | last.flags);
    // A bad row of another mode leaves no gap in this one.
    const bool is_own_step = is_counted == step.is_counted();
    assert(shifted(end_ns, step.shift_ns) >= doubted_to_ns_ || step.shift_ns == latest_time_ns);
    if (is_own_step || is_first) doubted_to_ns_ = shifted(end_ns, step.shift_ns);
    if (!is_own_step && is_first) excuse_steps();
    if (!is_counted) return skipped_time.add(to_seconds(end_ns - begin_ns));

    const auto share = [&](std::int64_t time_ns) {
        return static_cast<double>(time_ns - step.from_ns) / static_cast<double>(step.length_ns());
    };
    const Part part{first,
                    last,
                    begin_ns == step.from_ns ? 0 : share(begin_ns),
                    end_ns == step.to_ns ? 1 : share(end_ns),
                    begin_ns,
                    end_ns - begin_ns};
    add_values(part);
    doubts.note_sound_step();
    if (first.reasons != nullptr || last.reasons != nullptr || step.may_hide_clock_step) {
        doubt_whole_amount(part, step);
    } else if (const PartialFault* partial = step.partial_fault(); partial != nullptr && !partial->is_bad) {
        for (std::size_t k = 0; k < sums.size(); ++k) mean_magnitudes_[k] *= partial->channels[k];
        doubt_for(partial->reasons, part);
    }
}

void WindowSums::take_clock_doubt(const Step& step, std::span<const double> rates) {
    const std::int64_t at_ns = shifted(step.from_ns, step.back_ns);
    if (!has_steps() && window.start_ns > at_ns) return;
    // While time has never moved, the size of the doubt is not known.
    const std::vector<double> unknown(sums.size(), no_value);
    const bool is_known = step.doubtful_ns != Step::unknown_ns;
    doubts.add({.cause = cause::clock, .word = flag::clock, .rates = is_known ? rates : unknown},
               is_known ? to_seconds(step.doubtful_ns) : 0, at_ns);
}

void WindowSums::add_values(const Part& part) {
    const double seconds = to_seconds(part.length_ns);
    const double* const first = part.first.values.data();
    const double* const last = part.last.values.data();
    counted_ns_ = shifted(counted_ns_, part.length_ns);
    for (std::size_t k = 0; k < sums.size(); ++k) {
        const double a = part.from == 0 ? first[k] : std::lerp(first[k], last[k], part.from);
        const double b = part.to == 1 ? last[k] : std::lerp(first[k], last[k], part.to);
        mean_magnitudes_[k] = 0;
        if (!std::isfinite(a + b)) {
            const auto spoils = [&](const ResultRow& row) {
                return row.partial != nullptr && row.partial->is_bad && row.partial->channels[k] != 0;
            };
            if (spoils(part.first) || spoils(part.last)) sums[k].spoiled_ns += part.length_ns;
            continue;
        }
        const std::optional<std::size_t>& gate = channels_->all[k].gate;
        std::optional<double> gated_mean;
        if (gate) gated_mean = GatedStep{first[k], last[k], first[*gate], last[*gate]}.mean(part.from, part.to);
        mean_magnitudes_[k] = sums[k].add(a, b, gated_mean, seconds);
        if (has_statistics_) sums[k].add_statistics(a, b, seconds, part.length_ns);
    }
}

std::int64_t WindowSums::ordinary_until_ns(std::int64_t from_ns) const {
    const bool is_within = has_steps() && (follows_clock_ || from_ns >= window.start_ns.value_or(from_ns));
    return is_within ? window.end_ns.value_or(latest_time_ns) : from_ns;
}

void WindowSums::take_rows(const OrdinaryRows& rows, std::span<RunningTotal> running) {
    assert(rows.time_ns.back() < ordinary_until_ns(rows.time_ns.front()));
    last_ns_ = rows.time_ns.back();
    last_tick_ns_ = 0;
    length_ns_ = shifted(length_ns_, last_ns_ - rows.time_ns.front());
    counted_ns_ = shifted(counted_ns_, last_ns_ - rows.time_ns.front());
    doubted_to_ns_ = shifted(last_ns_, rows.shift_ns);
    doubts.note_sound_step();
    for (std::size_t k = 0; k < sums.size(); ++k) add_column(rows, k, running.empty() ? nullptr : &running[k]);
}

[[gnu::flatten]] void WindowSums::add_column(const OrdinaryRows& rows, std::size_t channel, RunningTotal* running) {
    const std::size_t first = rows.integration == Integration::step_mean ? 1 : 0;
    const std::size_t last = rows.integration == Integration::hold ? 0 : 1;
    const double* const values = rows.values[channel];
    const std::optional<std::size_t> gate = channels_->all[channel].gate;
    const std::size_t steps = rows.seconds.size();
    std::array<double, Block::capacity> gated_means;
    for (std::size_t i = 0; gate && i < steps; ++i) {
        const double* const gates = rows.values[*gate];
        gated_means[i] = GatedStep{values[i + first], values[i + last], gates[i + first], gates[i + last]}.mean();
    }
    // The loop calls no function, so that the sums stay in registers.
    const bool has_statistics = has_statistics_;
    ChannelSums own = sums[channel];
    for (std::size_t i = 0; i < steps; ++i) {
        const double a = values[i + first];
        const double b = values[i + last];
        if (std::isfinite(a + b)) {
            own.add(a, b, gate ? std::optional(gated_means[i]) : std::nullopt, rows.seconds[i]);
            if (has_statistics) own.add_statistics(a, b, rows.seconds[i], rows.time_ns[i + 1] - rows.time_ns[i]);
        }
        if (running == nullptr) continue;
        running->value[i] = own.value.value();
        running->magnitude[i] = own.magnitude;
    }
    sums[channel] = own;
}

void WindowSums::doubt_whole_amount(const Part& part, const Step& step) {
    if (!step.may_hide_clock_step)
        return doubt_for(*(part.last.reasons != nullptr ? part.last : part.first).reasons, part);
    doubts.add({.cause = cause::gap, .word = flag::gap, .rates = mean_magnitudes_}, to_seconds(part.length_ns),
               part.begin_ns);
}

/// Each reason gets an equal share, so that the causes add up to the doubt.
void WindowSums::doubt_for(const Reasons& reasons, const Part& part) {
    SpreadDoubt doubt{.rates = mean_magnitudes_};
    doubt.factor = 1 / static_cast<double>(reasons.size());
    for (const std::string& reason : reasons) {
        doubt.cause = reason;
        doubt.word = reason.starts_with(cause::clock) ? flag::clock : flag::input;
        doubts.add(doubt, to_seconds(part.length_ns), part.begin_ns);
    }
}

void WindowSums::take_doubt(const SpreadDoubt& doubt) {
    const std::int64_t from_ns = std::max(doubt.from_ns, doubted_from_ns_);
    const std::int64_t to_ns = std::min(doubt.to_ns, doubted_to_ns_);
    if (from_ns >= to_ns) return;
    const double seconds = to_seconds(to_ns - from_ns);
    if (doubt.sum != SpreadDoubt::Sum::correction) return doubts.add(doubt, seconds, shifted(from_ns, -doubt.shift_ns));
    for (std::size_t k = 0; k < sums.size(); ++k) {
        const double amount = doubt.rates[k] * doubt.factor * seconds;
        if (!std::isfinite(amount)) continue;
        sums[k].value.add(amount);
        sums[k].correction += amount;
    }
}

}  // namespace cellflow
