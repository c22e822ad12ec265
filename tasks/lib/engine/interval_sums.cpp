#include "tasks/lib/engine/interval_sums.hpp"

#include <algorithm>
#include <string>

#include "conversions/text.hpp"
#include "tasks/lib/engine/totals.hpp"

namespace cellflow {

IntervalLayout::IntervalLayout(const Model& model) : integration(model.totals.integration) {
    using Kind = IntervalChannel::Kind;
    std::vector<Output> outputs = model.outputs;
    for (const auto& [variable, slot] : model.results) {
        if (variable.is(Variable::in_summaries) && !find_named(outputs, variable.name))
            outputs.push_back({variable.name,
                               std::string(si_unit(variable.quantity)),
                               {.quantity = variable.quantity},
                               Output::Kind::plain,
                               slot});
    }
    for (const Output& output : outputs) slots.push_back(output.slot);
    for (const Output& output : outputs) {
        const std::optional<Variable> total = total_of({output.name, output.unit.quantity});
        const Kind kind = output.kind == Output::Kind::skipped_time ? Kind::skipped_time
                          : output.is_total()                       ? Kind::total
                          : total                                   ? Kind::rate
                                                                    : Kind::level;
        IntervalChannel& channel = channels.emplace_back(
            IntervalChannel{output, kind, {}, kind == Kind::rate ? total->quantity : output.unit.quantity});
        for (const TotalledRate& gated : model.gated_totals) {
            if (output.is_total() ? gated.name != output.name : gated.rate != output.slot) continue;
            channel.gate = slots.size();
            slots.push_back(gated.gate.value());
        }
    }
    // Rows of one time are judged by the same rate as in the totals.
    const Slot judged = model.totals.rates.empty() ? slots.at(0) : model.totals.rates[0].rate;
    slots.push_back(judged);
}

IntervalSums::IntervalSums(std::shared_ptr<const IntervalLayout> layout, TimeWindow given)
    : window(given), layout_(std::move(layout)), sums_(layout_->channels.size()) {}

void IntervalSums::follow_clock(std::int64_t step_back_ns) {
    flags_ |= flag::clock;
    follows_clock_ = true;
    last_ns_ = shifted(last_ns_, -step_back_ns);
    if (window.end_ns) window.end_ns = shifted(*window.end_ns, -step_back_ns);
}

void IntervalSums::take_step(const StepFinder::Row& from, const StepFinder::Row& to) {
    const std::int64_t begin_ns =
        follows_clock_ ? from.time_ns : std::max(from.time_ns, window.start_ns.value_or(from.time_ns));
    const std::int64_t end_ns = std::min(to.time_ns, window.end_ns.value_or(to.time_ns));
    if (has_steps() && !has_reached_end())
        flags_ |= to.step_flags & flag_if(has(to.step_flags, flag::clock), flag::clock);
    if (end_ns <= begin_ns) return;
    if (!first_ns_) first_ns_ = begin_ns;
    last_ns_ = end_ns;
    length_ns_ = shifted(length_ns_, end_ns - begin_ns);

    const bool ends_in_other_mode = window.ends_at_cut && to.time_ns >= window.end_ns;
    const bool starts_in_other_mode = window.starts_at_cut && from.time_ns < window.start_ns;
    const Integration integration = layout_->integration;
    const bool uses_from = integration == Integration::hold ||
                           (integration == Integration::trapezoid && (!starts_in_other_mode || ends_in_other_mode));
    const bool uses_to =
        integration == Integration::step_mean || (integration == Integration::trapezoid && !ends_in_other_mode);
    const StepFinder::Row& first = uses_from ? from : to;
    const StepFinder::Row& last = uses_to ? to : from;
    const Flags row_flags = first.flags | last.flags;
    if (to.is_left_out || is_bad(row_flags)) return;
    flags_ |= to.step_flags | flag_if(Totals::step_is_uncertain(row_flags, to.flags, integration), flag::input);
    const bool dropout_was_harmless = !has(to.flags, flag::old_sample) && quality_of(to.flags) == Quality::good;
    ends_in_dropout_ = window.end_ns && has(row_flags, flag::old_sample) && !dropout_was_harmless;
    const auto share = [&](std::int64_t time_ns) {
        return static_cast<double>(time_ns - from.time_ns) / static_cast<double>(to.time_ns - from.time_ns);
    };
    add_values(first, last, share(begin_ns), share(end_ns), end_ns - begin_ns);
}

/// `from` and `to` are shares of the step.
void IntervalSums::add_values(const StepFinder::Row& first, const StepFinder::Row& last, double from, double to,
                              std::int64_t length_ns) {
    const double seconds = to_seconds(length_ns);
    used_ns_ = shifted(used_ns_, length_ns);
    for (std::size_t k = 0; k < sums_.size(); ++k) {
        const double a = from == 0 ? first.values[k] : std::lerp(first.values[k], last.values[k], from);
        const double b = to == 1 ? last.values[k] : std::lerp(first.values[k], last.values[k], to);
        if (!std::isfinite(a + b)) continue;
        Sums& sums = sums_[k];
        if (sums.covered_ns == 0) sums.reference = a;
        sums.covered_ns = shifted(sums.covered_ns, length_ns);
        sums.value.add((a + b) / 2 * seconds);
        // Each sample counts for the time around it. The squares of the straight line itself would understate noise.
        sums.squares +=
            ((a - sums.reference) * (a - sums.reference) + (b - sums.reference) * (b - sums.reference)) / 2 * seconds;
        sums.least = std::min({sums.least, a, b});
        sums.greatest = std::max({sums.greatest, a, b});
        if (const auto gate = layout_->channels[k].gate)
            sums.gated.add(
                GatedStep{first.values[k], last.values[k], first.values[*gate], last.values[*gate]}.mean(from, to) *
                seconds);
    }
}

IntervalValue IntervalSums::value_of(std::size_t channel, std::int64_t length_ns) const {
    using Kind = IntervalChannel::Kind;
    const Sums& sums = sums_[channel];
    const Kind kind = layout_->channels[channel].kind;
    IntervalValue value{.name = layout_->channels[channel].output.name};
    if (kind == Kind::skipped_time) {
        value.total = to_seconds(length_ns - used_ns_);
        value.covered_seconds = to_seconds(length_ns);
        return value;
    }
    value.covered_seconds = to_seconds(sums.covered_ns);
    value.flags = flag::missing;
    if (sums.covered_ns == 0) return value;
    value.flags = flags_ | window.doubts | flag_if(ends_in_dropout_, flag::input) |
                  flag_if(sums.covered_ns < length_ns, flag::gap);
    if (kind != Kind::level) value.total = layout_->channels[channel].gate ? sums.gated.value() : sums.value.value();
    if (kind == Kind::total) return value;
    value.least = sums.least;
    value.greatest = sums.greatest;
    value.mean = std::clamp(sums.value.value() / value.covered_seconds, sums.least, sums.greatest);
    const double offset = value.mean - sums.reference;
    value.deviation = std::sqrt(std::max(0.0, sums.squares / value.covered_seconds - offset * offset));
    return value;
}

IntervalResult IntervalSums::result() const {
    if (!first_ns_) return {.start_ns = window.start_ns.value_or(0), .end_ns = window.end_ns.value_or(0)};
    const std::int64_t start_ns = window.start_ns.value_or(*first_ns_);
    const std::int64_t end_ns = window.end_ns.value_or(last_ns_);
    const auto missing = [](std::int64_t from_ns, std::int64_t to_ns) {
        return std::clamp<std::int64_t>(to_ns - from_ns, 0, latest_time_ns);
    };
    const std::int64_t length_ns =
        shifted(shifted(length_ns_, missing(start_ns, *first_ns_)), missing(last_ns_, end_ns));
    IntervalResult result{.start_ns = start_ns, .end_ns = end_ns, .seconds = to_seconds(length_ns)};
    for (std::size_t k = 0; k < sums_.size(); ++k) result.values.push_back(value_of(k, length_ns));
    return result;
}

}  // namespace cellflow
