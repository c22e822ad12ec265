#include "tasks/lib/engine/holding_costs.hpp"

#include <algorithm>
#include <cmath>

namespace cellflow {

void HoldingCosts::take_rows(std::span<const std::int64_t> time_ns, Block& rows, std::vector<InputHolding>& holdings) {
    next_row_ = 0;
    differences_.clear();
    sorted_.swap(holdings);
    holdings.clear();
    const auto row_of = [](const InputHolding& each) { return each.holding.row; };
    if (!std::ranges::is_sorted(sorted_, {}, row_of)) std::ranges::stable_sort(sorted_, {}, row_of);
    for (const InputHolding& each : sorted_) {
        keep_readings(time_ns, rows, each.holding.row);
        if (past_.empty()) continue;
        add_trial(holdings.emplace_back(each));
        if (each.lacks_data && each.holding.kind == Holding::Kind::overdue) add_trigger_movement(each, holdings);
    }
    if (!pairs_.empty()) evaluate_trials();
    keep_readings(time_ns, rows, rows.size());
}

void HoldingCosts::keep_readings(std::span<const std::int64_t> time_ns, Block& rows, std::size_t until_row) {
    const std::vector<Reading>& readings = model_->inputs.readings;
    const auto copy = [&](std::size_t row, std::span<double> kept) {
        for (std::size_t r = 0; r < readings.size(); ++r) kept[r] = rows[readings[r].slot][row];
    };
    std::optional<std::size_t> last_sound;
    for (std::size_t row = std::exchange(next_row_, until_row); row < until_row; ++row) {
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
    add_trial(moved);
}

void HoldingCosts::add_trial(const InputHolding& holding) {
    if (!trials_) trials_ = std::make_unique<Evaluator>(model_);
    Block& trials = trials_->rows();
    if (trials.size() + 2 > Block::capacity) evaluate_trials();
    const std::vector<Reading>& readings = model_->inputs.readings;
    const Holding& time = holding.holding;
    const std::span<const double> kept = past_.nearest(time.from_ns + (time.to_ns - time.from_ns) / 2);
    const auto add_row = [&] {
        const std::size_t row = trials.size();
        trials.resize(row + 1);
        for (std::size_t r = 0; r < readings.size(); ++r) {
            trials[readings[r].slot][row] = kept[r];
            trials.reading_flags(r)[row] = 0;
        }
        return row;
    };
    const auto is_last_trial = [&](std::span<const double> wanted) {
        const auto value_in_last = [&](const Reading& reading) { return trials[reading.slot][pairs_.back().first]; };
        return std::ranges::equal(readings, wanted, {}, value_in_last);
    };
    const std::size_t as_it_was = pairs_.empty() || !is_last_trial(kept) ? add_row() : pairs_.back().first;
    const std::size_t changed = add_row();
    trials[readings[holding.reading].slot][changed] += holding.difference;
    pairs_.emplace_back(as_it_was, changed);
}

void HoldingCosts::evaluate_trials() {
    Block& trials = trials_->rows();
    trials_->evaluate();
    const std::size_t channels = channels_->size();
    std::vector<double> before(channels);
    for (const auto& [as_it_was, changed] : pairs_) {
        differences_.resize(differences_.size() + channels);
        const std::span<double> after = std::span(differences_).last(channels);
        channels_->read(trials, as_it_was, before);
        channels_->read(trials, changed, after);
        for (std::size_t k = 0; k < channels; ++k) {
            const double was = shown(before[k], trials.flags()[as_it_was]);
            const double is = shown(after[k], trials.flags()[changed]);
            // If the other value gives no result, all of the result is in doubt.
            after[k] = std::isnan(was) ? 0 : std::isnan(is) ? was : is - was;
        }
    }
    pairs_.clear();
    trials.resize(0);
}

}  // namespace cellflow
