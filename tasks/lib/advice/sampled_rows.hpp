#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <span>
#include <string>
#include <vector>

#include "plugins/registry/model/model.hpp"

namespace cellflow {

/// The readings of an even selection of a meter's sound rows. From them, the effect of a change on the meter's totals
/// can be estimated in bounded memory, and without reading the logs again.
class SampledRows {
public:
    SampledRows(std::shared_ptr<const Model> model, std::size_t most_rows)
        : model_(std::move(model)), most_rows_(most_rows / 2 * 2) {}

    /// Takes evaluated rows, of which only those between these two times count.
    void take(std::span<const std::int64_t> time_ns, Block& rows, std::int64_t first_ns, std::int64_t last_ns);

    /// The rows that are kept, evaluated as steady states.
    struct Trial {
        std::vector<std::vector<double>> amounts;  ///< of each total in each row, in a unit of its own; NaN if bad
        std::vector<double> gates;                 ///< what the cutoff is compared with
    };

    /// `change` may alter the readings of a row. `model` must differ from the meter's own only in its settings.
    using Change = std::function<void(std::int64_t time_ns, std::span<double> readings)>;
    Trial evaluate(std::shared_ptr<const Model> model, const Change& change = {}) const;
    Trial evaluate(const Change& change = {}) const { return evaluate(model_, change); }

    /// The total that is affected most.
    struct Effect {
        std::string total;  ///< empty if no total has an amount
        double share = 0;   ///< of the integral of the rate's magnitude, with its sign
    };

    /// Sums `part(total, row)` over the rows, and compares that with the amounts of `whole`.
    Effect largest_effect(const Trial& whole, const std::function<double(std::size_t, std::size_t)>& part) const;

    std::int64_t time_ns(std::size_t row) const { return times_ns_[row]; }

private:
    void drop_every_other_row();
    double weight_of(std::size_t row) const;

    std::shared_ptr<const Model> model_;
    std::size_t most_rows_;
    std::size_t stride_ = 1;
    std::size_t rows_to_skip_ = 0;
    std::vector<std::int64_t> times_ns_;
    std::vector<double> readings_;  ///< row by row
};

}  // namespace cellflow
