#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <span>
#include <vector>

#include "tasks/lib/engine/step.hpp"

namespace cellflow {

/// The least and the greatest value of each channel.
struct ValueRange {
    explicit ValueRange(std::size_t channels) : least(channels, HUGE_VAL), greatest(channels, -HUGE_VAL) {}

    /// A value that is NaN changes nothing.
    void include(std::span<const double> low, std::span<const double> high) {
        for (std::size_t k = 0; k < least.size(); ++k) {
            least[k] = std::min(least[k], low[k]);
            greatest[k] = std::max(greatest[k], high[k]);
        }
    }

    /// Both are NaN if the channel has had no value.
    double largest(std::size_t k) const { return least[k] <= greatest[k] ? std::max(-least[k], greatest[k]) : NAN; }
    double half_width(std::size_t k) const { return least[k] <= greatest[k] ? (greatest[k] - least[k]) / 2 : NAN; }

    std::vector<double> least;
    std::vector<double> greatest;
};

/// Tells the range of a meter's values over any part of the elapsed time, in bounded memory.
///
/// It keeps the last rows as they are. Older rows are joined into stretches, which are longer the further they lie
/// from both ends of the data. So an answer may cover more time than was asked for, but never less.
class ValueHistory {
public:
    explicit ValueHistory(std::size_t channels) : channels_(channels), values_(most_rows * channels) {}

    /// The times must not fall.
    void add(std::int64_t elapsed_ns, std::span<const double> values) {
        if (rows_ == most_rows) join_oldest_rows();
        for (std::size_t k = 0; k < channels_; ++k) values_[k * most_rows + rows_] = values[k];
        times_ns_[rows_++] = elapsed_ns;
    }

    void add(const OrdinaryRows& rows);

    /// Widens `range` by the values between these times, and by the last value before them.
    void widen(std::int64_t from_ns, std::int64_t to_ns, ValueRange& range) const;

    /// The range of the last few rows.
    ValueRange recent() const;

private:
    static constexpr std::size_t most_rows = 64;
    static constexpr std::size_t rows_in_new_stretch = most_rows / 2;

    struct Stretch {
        std::int64_t from_ns = 0;
        std::int64_t to_ns = 0;
        ValueRange range;
    };

    void include_rows(std::size_t first, std::size_t end, ValueRange& range) const;
    void join_oldest_rows();
    void join_stretches();

    std::size_t channels_;
    std::int64_t times_ns_[most_rows] = {};
    std::vector<double> values_;  ///< `most_rows` places for each channel
    std::size_t rows_ = 0;
    std::vector<Stretch> stretches_;  ///< those beyond `stretch_count_` only keep their memory
    std::size_t stretch_count_ = 0;
    std::size_t next_joining_ = 0;
};

}  // namespace cellflow
