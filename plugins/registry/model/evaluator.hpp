#pragma once

#include <cmath>
#include <memory>

#include "plugins/registry/model/model.hpp"

namespace cellflow {

/// A result as users get it: NaN in a bad row, and where a factor has no finite value.
inline double shown(double value, Flags flags) {
    return !is_bad(flags) && std::abs(value) < HUGE_VAL ? value : no_value;
}

class Timeline;

/// Computes a meter's rows. Live tasks, `compute` and `calc` all come through here.
///
/// The caller sizes rows(), writes each streamed reading's values (in SI) and flags into it, and calls evaluate().
class Evaluator {
public:
    explicit Evaluator(std::shared_ptr<const Model> model);

    const Model& model() const { return *model_; }
    Block& rows() { return rows_; }

    /// Fills in every result and each row's status. Without times, each row is a steady state.
    void evaluate(std::span<const std::int64_t> time_ns = {});

    /// The same for rows whose times are judged already, and are set with `Block::set_time`.
    void evaluate_judged(std::span<const std::int64_t> time_ns);

    double result(Slot slot, std::size_t row) { return shown(rows_[slot][row], rows_.flags()[row]); }

    /// Forgets earlier rows.
    void restart() {
        memories_ = model_->equations.make_memories();
        timeline_.reset();
    }

    /// Lets each memory keep what should outlast a reload.
    void take_over(const Evaluator& earlier);

private:
    void solve_and_compute(Block& rows, const Direction& direction, std::span<const std::int64_t> time_ns = {});
    std::span<const double> shifted_flow(std::optional<std::size_t> reading, std::span<const double> shift = {});
    void propagate_uncertainty(const UncertaintyBudget& budget);
    void judge_results();

    std::shared_ptr<const Model> model_;
    Block rows_;
    Equations::Memories memories_;
    std::optional<Block> trials_;   ///< for solving
    std::optional<Block> shifted_;  ///< for uncertainty
    Direction unclipped_;
    std::shared_ptr<Timeline> timeline_;  ///< for a caller that gives times, but does not judge them
};

}  // namespace cellflow
