#include "tasks/lib/engine/holding_finder.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "plugins/registry/timeline.hpp"
#include "tasks/lib/engine/doubt.hpp"

namespace cellflow {

HoldingFinder::HoldingFinder(std::size_t reading, const std::string& name, const InputTiming& timing)
    : reading_(reading),
      cause_(std::make_shared<const std::string>(std::string(cause::held_prefix) + name)),
      delay_ns_(timing.delay_ns),
      expects_long_holds_(timing.max_age_ns > Reading::default_max_age_ns),
      meter_holds_rows_(timing.meter_holds_rows),
      reports_on_change_(timing.reports_on_change),
      half_step_(timing.half_step) {}

Sample HoldingFinder::Row::reading() const {
    if (!is_interpolated()) return sample;
    const double share =
        static_cast<double>(needed_ns - sample.time_ns) / static_cast<double>(next->time_ns - sample.time_ns);
    return {needed_ns, sample.value + share * (next->value - sample.value), sample.flags | next->flags};
}

void HoldingFinder::integrate(Sample& sample) {
    const bool follows = !std::isnan(last_sound_.value) && sample.time_ns > last_sound_.time_ns;
    sample.integral =
        last_sound_.integral + (follows ? last_sound_.value * to_seconds(sample.time_ns - last_sound_.time_ns) : 0);
    if (is_sound(sample)) last_sound_ = sample;
}

InputHolding HoldingFinder::holding(Holding::Kind kind, const Row& row, std::int64_t from_ns, std::int64_t to_ns,
                                    double weight, double difference) const {
    return {{kind, {}, row.index, shifted(from_ns, -delay_ns_), shifted(to_ns, -delay_ns_), weight},
            cause_.get(),
            reading_,
            difference,
            row.age.lacks_data};
}

void HoldingFinder::take_row(const Row& row, std::vector<InputHolding>& found) {
    if (row.time.is(RowTime::Kind::outlier) || (reports_on_change_ && !meter_holds_rows_)) return;
    if (!row.time.advances() && !row.time.is(RowTime::Kind::shared)) hold_.reset();
    if (row.is_interpolated() && !meter_holds_rows_) return take_interpolated_row(row, found);
    const bool goes_on =
        hold_ && is_sound(row.sample) && row.sample.time_ns == hold_->sample.time_ns && !meter_holds_rows_;
    if (goes_on) {
        if (row.age.is_overdue && row.next == nullptr && (row.age.lacks_data || !expects_long_holds_))
            forecast(row, found);
        hold_->last_ns = row.needed_ns;
        ++hold_->rows;
        hold_->step_ns = row.age.step_ns;
        return;
    }
    if (hold_ && !hold_->end_ns) hold_->end_ns = row.needed_ns;
    if (!is_sound(row.sample)) return;
    if (hold_ && row.sample.time_ns > hold_->sample.time_ns) {
        if (meter_holds_rows_) end_held_row(row, found);
        if (!meter_holds_rows_) end_hold(row, found);
    }
    hold_ = {row.sample, row.needed_ns, row.needed_ns, row.age.step_ns};
}

/// The straight line costs nothing, unless it spans a dropout. It is then in doubt by half the input's range, as a
/// total is in a gap.
void HoldingFinder::take_interpolated_row(const Row& row, std::vector<InputHolding>& found) {
    const Sample reading = row.reading();
    const bool is_dropout = !expects_long_holds_ && row.age.step_ns > 0 &&
                            Timeline::is_outage(row.next->time_ns - row.sample.time_ns, row.age.step_ns);
    if (hold_ && reading.time_ns > hold_->sample.time_ns) {
        if (!hold_->end_ns) hold_->end_ns = row.needed_ns;
        end_hold({row.index, row.time, row.needed_ns, reading}, found);
    }
    if (hold_ && is_dropout) {
        const double earlier = row.earlier != nullptr && is_sound(*row.earlier) ? row.earlier->value : reading.value;
        const auto [least, greatest] = std::minmax({earlier, row.sample.value, row.next->value});
        const double towards_middle = reading.value < (least + greatest) / 2 ? 1 : -1;
        found.push_back(holding(Holding::Kind::dropout, row, hold_->last_ns, row.needed_ns, 1,
                                towards_middle * (greatest - least) / 2));
    }
    hold_ = {reading, row.needed_ns, row.needed_ns};
}

/// The row has the input's next sample, which shows how far the input has moved during the hold.
void HoldingFinder::end_hold(const Row& row, std::vector<InputHolding>& found) const {
    const Hold& hold = hold_.value();
    const std::int64_t age_ns = hold.last_ns - hold.sample.time_ns;
    const double difference = row.sample.value - hold.sample.value;
    if (age_ns <= 0 || difference == 0) return;
    const bool is_dropout = !expects_long_holds_ && hold.step_ns > 0 && Timeline::is_outage(age_ns, hold.step_ns);
    // The other inputs change during a long hold too, so such a hold is judged in parts.
    const std::int64_t parts = std::clamp<std::int64_t>(hold.rows / 2, 1, most_parts);
    const std::int64_t end_ns = is_dropout ? hold.last_ns : hold.end_ns.value();
    const std::int64_t part_ns = (end_ns - hold.first_ns) / parts;
    const auto rows = static_cast<double>(hold.rows);
    const double row_step = hold.rows > 1 ? to_seconds(hold.last_ns - hold.first_ns) / (rows - 1) : 0;
    for (std::int64_t part = 0; part < parts; ++part) {
        const std::int64_t from_ns = hold.first_ns + part * part_ns;
        const std::int64_t to_ns = part + 1 < parts ? from_ns + part_ns : end_ns;
        // On the straight line between the two samples, each row was wrong in proportion to its sample's age. But in a
        // dropout, the input may have made all of its move at once.
        const double middle_row = (static_cast<double>(part) + 0.5) * rows / static_cast<double>(parts) - 0.5;
        const double age = to_seconds(hold.first_ns - hold.sample.time_ns) + middle_row * row_step;
        const double share = is_dropout ? 1 : age / to_seconds(row.sample.time_ns - hold.sample.time_ns);
        // Samples that arrive late have a share above 1. A value beyond the new sample might be out of range.
        found.push_back(holding(is_dropout ? Holding::Kind::dropout : Holding::Kind::held, row, from_ns, to_ns,
                                std::max(share, 1.0), difference * std::min(share, 1.0)));
    }
}

/// With `integration = "hold"`, a row's result lasts until the next row, and misses all samples in between.
void HoldingFinder::end_held_row(const Row& row, std::vector<InputHolding>& found) const {
    const Hold& hold = hold_.value();
    if (row.needed_ns <= hold.first_ns) return;
    const auto integral = [](const Sample& sample, std::int64_t until_ns) {
        return sample.integral + sample.value * to_seconds(until_ns - sample.time_ns);
    };
    const double later = integral(row.sample, row.needed_ns);
    const double seconds = to_seconds(row.needed_ns - hold.first_ns);
    const double missed = later - integral(hold.sample, hold.first_ns) - hold.sample.value * seconds;
    constexpr double rounding = 1e-12;
    if (std::abs(missed) <= rounding * std::abs(later)) return;
    found.push_back(holding(Holding::Kind::held, row, hold.first_ns, hold.end_ns.value(), 1, missed / seconds));
}

std::optional<InputHolding> HoldingFinder::take_half_step(const Sample& sample) {
    using HalfStep = InputTiming::HalfStep;
    const Sample before = std::exchange(before_half_step_, sample);
    if (!is_sound(before) || !is_sound(sample) || sample.time_ns <= before.time_ns || sample.value == before.value)
        return std::nullopt;
    // A rate of one step is noisy, so the trial takes a small part of the difference, and the weight makes up for that.
    constexpr double weight = 64;
    const double difference = (sample.value - before.value) / (half_step_ == HalfStep::input_is_early ? -2 : 2);
    // With a window, the totals are corrected anyway. Without one, they stay the plain sums of their rows.
    const Holding::Kind kind =
        half_step_ == HalfStep::smoothed_input_is_late ? Holding::Kind::smoothed : Holding::Kind::held;
    return holding(kind, {}, before.time_ns, sample.time_ns, weight, difference / weight);
}

void HoldingFinder::take_half_steps(Block& rows, Slot slot, std::span<const std::int64_t> time_ns,
                                    std::vector<InputHolding>& found) {
    for (std::uint32_t row = 0; half_step_ == InputTiming::HalfStep::input_is_early && row < rows.size(); ++row) {
        if (rows.time_of(row).is(RowTime::Kind::outlier)) continue;
        const Sample sample{shifted(time_ns[row], delay_ns_), rows[slot][row], rows.reading_flags(reading_)[row]};
        if (const std::optional<InputHolding> cost = take_half_step(sample)) {
            found.emplace_back(*cost).holding.row = row;
            found.back().is_of_own_row = true;
        }
    }
}

/// No next sample may ever come, so the input is taken to go on as it did over the same time before its last sample.
void HoldingFinder::forecast(const Row& row, std::vector<InputHolding>& found) const {
    const std::int64_t age_ns = row.needed_ns - row.sample.time_ns;
    const bool is_known = row.earlier != nullptr && is_sound(*row.earlier);
    const bool is_dropout = !row.age.lacks_data && Timeline::is_outage(age_ns, row.age.step_ns);
    found.push_back(holding(is_dropout ? Holding::Kind::overdue_in_dropout : Holding::Kind::overdue, row,
                            hold_.value().last_ns, row.needed_ns,
                            is_known ? -to_seconds(age_ns) / to_seconds(row.sample.time_ns - row.earlier->time_ns) : 1,
                            is_known ? row.earlier->value - row.sample.value : 0));
}

}  // namespace cellflow
