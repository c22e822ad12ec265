#pragma once

#include <algorithm>
#include <cmath>
#include <string>
#include <vector>

#include "tasks/lib/engine/doubt.hpp"
#include "tasks/lib/engine/step.hpp"

namespace cellflow {

/// The doubts of one total or interval so far, for each cause and each channel.
class DoubtSums {
public:
    explicit DoubtSums(std::size_t channels) : status_(channels) {}

    /// Adds the doubt's rates over this many seconds, from this time of the data on. Its own times are not used.
    void add(const SpreadDoubt& doubt, double seconds, std::int64_t first_ns);

    /// Adds to one channel alone.
    void add(std::size_t channel, const DoubtCause& added);

    /// The meter has given a sound step, so the size of every doubt is now known.
    void note_sound_step() {
        if (has_unknown_size_) forget_unknown_sizes();
    }

    const StatusAmounts& status_amounts(std::size_t channel) const { return status_[channel]; }
    Doubt doubt(std::size_t channel, double magnitude) const;

private:
    struct Amount {
        double magnitudes = 0;
        double with_sign = 0;
        double forecast = 0;
        bool is_unknown = false;

        double value() const {
            return is_unknown ? HUGE_VAL : std::abs(with_sign) + std::max(magnitudes, std::abs(forecast));
        }
    };

    struct Cause {
        DoubtCause common;  ///< all but the amount
        std::vector<Amount> amounts;
        double forecast_seconds = 0;  ///< most of this time is in `common` too, once the next sample has come
    };

    Cause& find(std::string_view name, Flags word);
    void forget_unknown_sizes();
    void update_status();

    std::vector<Cause> causes_;
    std::vector<StatusAmounts> status_;
    bool has_unknown_size_ = false;
};

}  // namespace cellflow
