#include "plugins/registry/model/evaluator.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "conversions/elementary.hpp"
#include "plugins/registry/timeline.hpp"

namespace cellflow {
namespace {

CELLFLOW_VECTORISED void flag_not_finite(std::span<const double> values, std::span<Flags> flags) {
#pragma omp simd
    for (std::size_t i = 0; i < values.size(); ++i) {
        flags[i] |= flag_if(!(std::abs(values[i]) < HUGE_VAL), flag_if(!is_bad(flags[i]), flag::invalid));
    }
}

double allowance(const Accuracy& accuracy, double value) {
    return accuracy.of_reading * std::abs(value) + accuracy.absolute;
}

}  // namespace

Evaluator::Evaluator(std::shared_ptr<const Model> model)
    : model_(std::move(model)),
      rows_(model_->layout.make_block(model_->inputs.readings.size())),
      memories_(model_->equations.make_memories()),
      unclipped_(model_->direction.unclipped()) {
    if (model_->inverse) trials_ = rows_;
    if (model_->uncertainty) shifted_ = rows_;
}

void Evaluator::take_over(const Evaluator& earlier) {
    for (const auto& memory : memories_) {
        for (const auto& old : earlier.memories_) {
            if (memory && old) memory->take_over(*old);
        }
    }
}

void Evaluator::evaluate(std::span<const std::int64_t> time_ns) {
    if (!time_ns.empty()) {
        if (!timeline_) timeline_ = std::make_shared<Timeline>();
        const std::vector<RowTime> times = timeline_->take_all(time_ns);
        for (std::size_t row = 0; row < times.size(); ++row) rows_.set_time(row, times[row]);
    }
    evaluate_judged(time_ns);
}

void Evaluator::evaluate_judged(std::span<const std::int64_t> time_ns) {
    for (std::size_t r = 0; r < model_->inputs.readings.size(); ++r) {
        if (!model_->inputs.readings[r].source) std::ranges::fill(rows_.reading_flags(r), 0);
    }
    model_->inputs.condition(rows_);
    model_->inputs.judge(rows_);
    solve_and_compute(rows_, model_->direction, time_ns);
    if (model_->uncertainty) propagate_uncertainty(*model_->uncertainty);
    judge_results();
}

void Evaluator::solve_and_compute(Block& rows, const Direction& direction, std::span<const std::int64_t> time_ns) {
    static const Equations::Memories steady;
    direction.before_equations(rows);
    if (model_->inverse) model_->inverse->solve(rows, model_->equations, *trials_);
    model_->equations.run(rows, time_ns.empty() ? steady : memories_, time_ns);
    direction.after_equations(rows);
}

/// The mass flow, with no cut-off, when one reading (or none) is moved by `shift`.
std::span<const double> Evaluator::shifted_flow(std::optional<std::size_t> reading, std::span<const double> shift) {
    Block& rows = *shifted_;
    rows.resize(rows_.size());
    for (const Reading& each : model_->inputs.readings) std::ranges::copy(rows_[each.slot], rows[each.slot].begin());
    for (std::size_t i = 0; reading && i < rows.size(); ++i)
        rows[model_->inputs.readings[*reading].slot][i] += shift[i];
    std::ranges::copy(rows_.inherited(), rows.flags().begin());
    model_->inputs.condition(rows);
    model_->inputs.take_fallbacks(rows, rows_);
    solve_and_compute(rows, unclipped_);
    return rows[*model_->mass_flow];
}

/// First-order propagation of independent shares (JCGM 100, eq. 10), with each slope taken from the equations
/// themselves. A square root has no slope at zero, so a reading within its own accuracy of zero is moved by all of it.
void Evaluator::propagate_uncertainty(const UncertaintyBudget& budget) {
    constexpr double small_step = 1e-7;
    const std::size_t count = rows_.size();
    std::array<double, Block::capacity> flow{};
    std::array<double, Block::capacity> shift{};
    std::ranges::copy(shifted_flow(std::nullopt), flow.begin());

    const auto total = rows_[budget.total];
    const auto sign = rows_[model_->direction.sign];
    for (std::size_t i = 0; i < count; ++i) total[i] = sign[i] == 0 ? math::square(flow[i]) : 0;  // what was cut off
    for (const auto& [share, relative] : budget.methods) {
        for (std::size_t i = 0; i < count; ++i) {
            rows_[share.slot][i] = flow[i] == 0 ? 0 : std::abs(flow[i] * (*shifted_)[relative][i]);
            total[i] += math::square(rows_[share.slot][i]);
        }
    }
    for (const auto& [share, index] : budget.sensors) {
        const Reading& reading = model_->inputs.readings[index];
        const auto shares = rows_[share.slot];
        for (std::size_t i = 0; i < count; ++i) {
            const double value = rows_[reading.slot][i] - reading.zero;
            // A failed sensor for which a fallback stands in has no share.
            shares[i] = std::isfinite(value) ? allowance(*reading.accuracy, value) : 0;
            shift[i] = std::abs(value) > shares[i] ? value * small_step : std::copysign(shares[i], value);
        }
        const auto moved = shifted_flow(index, shift);
        for (std::size_t i = 0; i < count; ++i) {
            if (shares[i] != 0) shares[i] *= std::abs((moved[i] - flow[i]) / shift[i]);
            total[i] += math::square(shares[i]);
        }
    }
    for (std::size_t i = 0; i < count; ++i) {
        total[i] = std::sqrt(total[i]);
        const bool judged = budget.limit && !has(rows_.flags()[i], flag::cutoff);
        if (judged && !(total[i] <= allowance(*budget.limit, flow[i]))) rows_.flags()[i] |= flag::uncertainty;
    }
}

void Evaluator::judge_results() {
    const auto flags = rows_.flags();
    for (const Slot slot : model_->essential) flag_not_finite(rows_[slot], flags);
    for (std::size_t i = 0; i < flags.size(); ++i) {
        if (!is_bad(flags[i])) continue;
        // Whatever the equations made of a bad input, or of no solution, is no reason of its own.
        if (has(flags[i], flag::not_converged)) flags[i] = rows_.inherited()[i] | flag::not_converged;
        if (is_bad(rows_.inherited()[i])) flags[i] = rows_.inherited()[i];
    }
}

}  // namespace cellflow
