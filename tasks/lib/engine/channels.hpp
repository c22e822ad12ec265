#pragma once

#include <algorithm>
#include <optional>
#include <span>
#include <utility>
#include <vector>

#include "plugins/registry/model/model.hpp"

namespace cellflow {

/// One of the things that an interval reports for a meter.
struct IntervalOutput {
    enum class Kind {
        level,  ///< it has a mean, a deviation and extremes
        rate,   ///< it has those, and a total
        total,  ///< a running total, of which the interval has only its own share
        doubt,  ///< the doubt of such a total
        skipped_time,
    };

    Output output;  ///< its name, and the unit that people see it in
    Kind kind = Kind::level;
    Quantity total_quantity = Quantity::dimensionless;
    std::size_t channel = 0;        ///< of its values
    std::size_t total_channel = 0;  ///< another channel only if its total has a gate

    /// If its mean is the ratio of two totals: the channels of the dividend and of the divisor.
    std::optional<std::pair<std::size_t, std::size_t>> ratio;
};

/// The values of a meter that are integrated. The first channels are the rates of its totals, in their order.
struct Channels {
    struct Channel {
        Slot slot;
        std::optional<std::size_t> gate;  ///< the channel that must be positive for this one to count
        bool is_level = false;            ///< it is no rate, so it may well be a ratio
    };

    Channels() = default;
    /// Channels for the meter's totals, its outputs, and the results that brake-specific values need.
    explicit Channels(const Model& model);

    std::size_t size() const { return all.size(); }

    /// Whether the sums of an interval can go on with the other channels.
    bool has_same_outputs(const Channels& other) const;

    /// A gated value is zero while its gate is negative.
    double value(const Block& rows, std::size_t channel, std::size_t row) const {
        const auto& [slot, gate, is_level] = all[channel];
        return !gate ? rows[slot][row] : rows[all[*gate].slot][row] < 0 ? 0 : std::max(rows[slot][row], 0.0);
    }

    /// Copies one row of a Block of the model.
    void read(const Block& rows, std::size_t row, std::span<double> values) const {
        for (std::size_t k = 0; k < all.size(); ++k) values[k] = value(rows, k, row);
    }

    std::vector<Channel> all;
    std::vector<IntervalOutput> outputs;  ///< the published outputs come first, in their order
};

}  // namespace cellflow
