#pragma once

#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "plugins/registry/model/evaluator.hpp"
#include "tasks/lib/engine/channels.hpp"
#include "tasks/lib/engine/holding_finder.hpp"
#include "tasks/lib/engine/past_readings.hpp"

namespace cellflow {

/// Turns the holdings of a meter's inputs into differences of its results. For each holding it evaluates a sound row
/// from the middle of that time twice: as it was, and with the input's other value.
///
/// A meter that smooths its rows has one more such holding in each row, which gives what the smoothing has taken from
/// it.
class HoldingCosts {
public:
    HoldingCosts(std::shared_ptr<const Model> model, std::shared_ptr<const Channels> channels)
        : model_(std::move(model)), channels_(std::move(channels)), past_(model_->inputs.readings.size()) {}

    /// Takes every block of evaluated rows, with the holdings that its rows have shown. Afterwards, `holdings` is in
    /// the order of the rows, and has only those that follow a sound row.
    void take_rows(std::span<const std::int64_t> time_ns, Block& rows, std::vector<InputHolding>& holdings);

    /// The difference of each channel, for one of those holdings.
    std::span<const double> differences(std::size_t holding) const {
        return {&differences_[holding * channels_->size()], channels_->size()};
    }

private:
    void keep_readings(std::span<const std::int64_t> time_ns, Block& rows, std::size_t until_row);
    void add_trigger_movement(const InputHolding& lacking, std::vector<InputHolding>& holdings);
    void add_smoothing(std::span<const std::int64_t> time_ns, Block& rows, std::vector<InputHolding>& holdings);
    void add_trial(const InputHolding& holding, std::span<const double> kept, double shown_rate = 0);
    void evaluate_trials();

    std::shared_ptr<const Model> model_;
    std::shared_ptr<const Channels> channels_;
    PastReadings past_;
    std::size_t next_row_ = 0;  ///< the first row of the block that `past_` has not seen

    std::unique_ptr<Evaluator> trials_;
    struct Pair {
        std::size_t first = 0;
        std::size_t second = 0;
        bool is_correction = false;
    };
    std::vector<Pair> pairs_;  ///< the rows of `trials_` to be subtracted
    std::vector<double> differences_;
    std::vector<InputHolding> sorted_;
    std::optional<std::int64_t> last_row_ns_;  ///< of the last row that is no outlier

    /// While a late input lacks its data: the trigger's range just before, and the time of the last such row.
    Interval trigger_before_lack_;
    std::optional<std::int64_t> lacks_until_ns_;
};

}  // namespace cellflow
