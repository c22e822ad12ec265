#include "tasks/lib/engine/holding_costs.hpp"

#include <algorithm>
#include <cmath>
#include <cstdint>

#include "tasks/lib/engine/doubt.hpp"

namespace cellflow {
namespace {

/// As `InputHolding::reading`: the holding is of the meter's smoothed rate, and of no reading.
constexpr std::size_t own_smoothing = SIZE_MAX;

}  // namespace

void HoldingCosts::take_rows(std::span<const std::int64_t> time_ns, Block& rows, std::vector<InputHolding>& holdings) {
    if (model_->smoothing) add_smoothing(time_ns, rows, holdings);
    next_row_ = 0;
    differences_.clear();
    sorted_.swap(holdings);
    holdings.clear();
    const auto row_of = [](const InputHolding& each) { return each.holding.row; };
    if (!std::ranges::is_sorted(sorted_, {}, row_of)) std::ranges::stable_sort(sorted_, {}, row_of);
    for (const InputHolding& each : sorted_) {
        const Holding& time = each.holding;
        const bool is_own_smoothing = each.reading == own_smoothing;
        keep_readings(time_ns, rows, each.is_of_own_row ? time.row + 1 : time.row);
        if (past_.empty()) continue;
        const std::int64_t middle_ns = each.is_of_own_row ? time.to_ns : time.from_ns + (time.to_ns - time.from_ns) / 2;
        add_trial(holdings.emplace_back(each), past_.nearest(middle_ns),
                  is_own_smoothing ? rows[model_->smoothing->shown][time.row] : 0);
        if (each.lacks_data && each.holding.kind == Holding::Kind::overdue) add_trigger_movement(each, holdings);
    }
    if (!pairs_.empty()) evaluate_trials();
    keep_readings(time_ns, rows, rows.size());
}

/// The unsmoothed rate of one step is noisy, and may lie outside what a later meter accepts. So the trial moves the
/// rate by only a small part of the difference, and the weight makes up for that.
void HoldingCosts::add_smoothing(std::span<const std::int64_t> time_ns, Block& rows,
                                 std::vector<InputHolding>& holdings) {
    static const std::string cause = std::string(cause::held_prefix) + "window";
    for (std::uint32_t row = 0; row < time_ns.size(); ++row) {
        if (rows.time_of(row).is(RowTime::Kind::outlier)) continue;
        const std::optional<std::int64_t> from_ns = std::exchange(last_row_ns_, time_ns[row]);
        const double shown_rate = rows[model_->smoothing->shown][row];
        const double difference = rows[model_->smoothing->unsmoothed][row] - shown_rate;
        if (difference == 0 || !from_ns || is_bad(rows.flags()[row])) continue;
        const double weight = 64 * (shown_rate == 0 ? 1 : std::clamp(std::abs(difference / shown_rate), 1.0, 1e6));
        holdings.push_back({{Holding::Kind::smoothed, {}, row, *from_ns, time_ns[row], weight},
                            &cause,
                            own_smoothing,
                            difference / weight,
                            false,
                            true});
    }
}

void HoldingCosts::keep_readings(std::span<const std::int64_t> time_ns, Block& rows, std::size_t until_row) {
    const std::vector<Reading>& readings = model_->inputs.readings;
    const auto copy = [&](std::size_t row, std::span<double> kept) {
        for (std::size_t r = 0; r < readings.size(); ++r) kept[r] = rows[readings[r].slot][row];
    };
    std::optional<std::size_t> last_sound;
    for (std::size_t row = std::exchange(next_row_, std::max(next_row_, until_row)); row < until_row; ++row) {
        if (is_bad(rows.flags()[row]) || rows.time_of(row).is(RowTime::Kind::outlier)) continue;
        last_sound = row;
        if (past_.wants(time_ns[row])) copy(row, past_.add(time_ns[row]));
    }
    if (last_sound) copy(*last_sound, past_.set_newest(time_ns[*last_sound]));
}

/// A late input whose data has ended cannot show a change. But it is likely to have changed if the trigger has.
void HoldingCosts::add_trigger_movement(const InputHolding& lacking, std::vector<InputHolding>& holdings) {
    if (lacks_until_ns_ == lacking.holding.to_ns) return;  // another input lacks its data in the same row
    const double trigger = past_.nearest(lacking.holding.to_ns)[model_->trigger];
    if (std::exchange(lacks_until_ns_, lacking.holding.to_ns) != lacking.holding.from_ns)
        trigger_before_lack_ = past_.recent_range(model_->trigger);
    // Near its recent range, the trigger's movement may be mere noise.
    const auto [low, high] = trigger_before_lack_;
    const double nearest_before = std::clamp(trigger, low - (high - low) / 2, high + (high - low) / 2);
    InputHolding& moved = holdings.emplace_back(lacking);
    moved.holding.kind = Holding::Kind::held;
    moved.holding.weight = -1;
    moved.reading = model_->trigger;
    moved.difference = std::clamp(nearest_before - trigger, -std::abs(trigger), std::abs(trigger));
    add_trial(moved, past_.nearest(lacking.holding.from_ns));
}

void HoldingCosts::add_trial(const InputHolding& holding, std::span<const double> kept, double shown_rate) {
    if (!trials_) trials_ = std::make_unique<Evaluator>(model_);
    Block& trials = trials_->rows();
    if (trials.size() + 2 > Block::capacity) evaluate_trials();
    const std::vector<Reading>& readings = model_->inputs.readings;
    const auto add_row = [&] {
        const std::size_t row = trials.size();
        trials.resize(row + 1);
        for (std::size_t r = 0; r < readings.size(); ++r) {
            trials[readings[r].slot][row] = kept[r];
            trials.reading_flags(r)[row] = 0;
        }
        if (model_->smoothing) trials[model_->smoothing->shown][row] = shown_rate;
        return row;
    };
    const auto is_last_trial = [&](std::span<const double> wanted) {
        const auto value_in_last = [&](const Reading& reading) { return trials[reading.slot][pairs_.back().first]; };
        return std::ranges::equal(readings, wanted, {}, value_in_last);
    };
    const std::size_t as_it_was =
        pairs_.empty() || model_->smoothing || !is_last_trial(kept) ? add_row() : pairs_.back().first;
    const std::size_t changed = add_row();
    trials[holding.reading == own_smoothing ? model_->smoothing->shown : readings[holding.reading].slot][changed] +=
        holding.difference;
    pairs_.push_back({as_it_was, changed, holding.holding.kind == Holding::Kind::smoothed});
}

void HoldingCosts::evaluate_trials() {
    Block& trials = trials_->rows();
    trials_->evaluate();
    const std::size_t channels = channels_->size();
    std::vector<double> before(channels);
    for (const auto& [as_it_was, changed, is_correction] : pairs_) {
        differences_.resize(differences_.size() + channels);
        const std::span<double> after = std::span(differences_).last(channels);
        channels_->read(trials, as_it_was, before);
        channels_->read(trials, changed, after);
        for (std::size_t k = 0; k < channels; ++k) {
            // Where results need only some inputs, a bad input has made just the other results NaN.
            const bool is_whole = model_->dependencies.empty();
            const double was = shown(before[k], is_whole ? trials.flags()[as_it_was] : 0);
            const double is = shown(after[k], is_whole ? trials.flags()[changed] : 0);
            // If the other value gives no result, all of the result is in doubt.
            after[k] = std::isnan(was) ? 0 : !std::isnan(is) ? is - was : is_correction ? 0 : was;
        }
    }
    pairs_.clear();
    trials.resize(0);
}

}  // namespace cellflow
