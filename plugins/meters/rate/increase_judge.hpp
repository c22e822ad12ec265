#pragma once

#include <algorithm>
#include <cmath>
#include <optional>

namespace cellflow::rate {

/// Turns the readings of a counter or a scale into the amounts that have flowed. It tells flow from a wrap, from a
/// counter's reset, from a tank's refill, and from a scale's tare.
class IncreaseJudge {
public:
    struct Settings {
        std::optional<double> wrap;
        bool is_falling = false;
        /// How far the signal may move the wrong way as noise. If it is not set, it follows from the signal's own
        /// noise.
        std::optional<double> noise_band;
    };

    explicit IncreaseJudge(const Settings& settings) : settings_(settings) {}

    /// Returns the amount that has flowed between two readings, or nothing if that is unknown.
    std::optional<double> take(double before, double now, double seconds) {
        const double change = settings_.is_falling ? before - now : now - before;
        std::optional<double> amount;
        if (!is_false_jump(before, now, change, seconds))
            amount = settings_.wrap ? unwrapped(change, seconds) : without_refill(change, now, seconds);
        has_moved_back_ = change < 0 && (!amount || now == 0);
        if (amount) last_known_rate_ = *amount / seconds;
        last_rate_ = amount ? std::optional(*amount / seconds) : std::nullopt;
        return amount;
    }

private:
    double noise_band(double now) const {
        return settings_.noise_band.value_or(std::max(6 * noise_, 2e-4 * std::abs(now)));
    }

    /// A flow may start suddenly, so a large step alone proves nothing. But it is no flow if it ends at zero, as after
    /// a tare, or if it follows a move the wrong way, as when a reading returns after one false zero.
    bool is_false_jump(double before, double now, double change, double seconds) const {
        if (!last_known_rate_ || change <= 10 * std::abs(*last_known_rate_) * seconds + noise_band(now)) return false;
        return has_moved_back_ || std::abs(now) <= 0.02 * std::abs(before);
    }

    std::optional<double> unwrapped(double change, double seconds) const {
        const double wrap = settings_.wrap.value();
        const double expected = last_rate_.value_or(0) * seconds;
        if (expected >= wrap || std::abs(change) >= wrap) return std::nullopt;  // it may have wrapped more than once
        if (change >= 0) return change;
        // A reset looks like a wrap, but it rarely fits the rate of the step before.
        const double most = last_rate_ ? 3 * expected + 2 : wrap / 2;
        return change + wrap <= most ? std::optional(change + wrap) : std::nullopt;
    }

    std::optional<double> without_refill(double change, double now, double seconds) {
        // Noise must pass with its sign, or the total would drift. The mean second difference is twice its deviation.
        setback_ = std::max(setback_ - change, 0.0);
        is_refilling_ = change < 0 && (is_refilling_ || setback_ > noise_band(now));
        if (is_refilling_) {
            setback_ = 0;
            return std::nullopt;
        }
        // The first step, and the first after a refill, has nothing to be compared with.
        if (last_rate_) {
            noise_steps_ = std::min(noise_steps_ + 1, 32.0);
            noise_ += (std::abs(change - *last_rate_ * seconds) - noise_) / noise_steps_;
        }
        return change;
    }

    Settings settings_;
    std::optional<double> last_rate_;  ///< of the step before, if that step was flow
    std::optional<double> last_known_rate_;
    bool has_moved_back_ = false;  ///< in the step before
    double setback_ = 0;           ///< how far the signal stands behind the furthest point that it has reached
    bool is_refilling_ = false;
    double noise_ = 0;
    double noise_steps_ = 0;
};

}  // namespace cellflow::rate
