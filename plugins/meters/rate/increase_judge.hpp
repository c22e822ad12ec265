#pragma once

#include <algorithm>
#include <cmath>
#include <optional>
#include <utility>

#include "plugins/meters/rate/refill_judge.hpp"
#include "plugins/registry/model/inputs.hpp"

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
        std::optional<double> max_rate;  ///< if set, it replaces the guesses about jumps, tares and resets
        bool is_count = false;
        bool knows_refills = false;  ///< an input tells of the refills, so they need no guess
    };

    explicit IncreaseJudge(const Settings& settings) : settings_(settings), refills_(settings.noise_band) {}

    /// Returns the amount that has flowed between two readings, or nothing if that is unknown.
    std::optional<double> take(double before, double now, double seconds) {
        const double change = settings_.is_falling ? before - now : now - before;
        std::optional<double> amount;
        if (settings_.max_rate) {
            amount = within_max_rate(change, now, seconds);
        } else if (!is_false_jump(before, now, change, seconds)) {
            amount = settings_.wrap ? unwrapped(change, now, seconds) : without_refill(change, now, seconds);
        }
        is_jump_ = amount && !settings_.max_rate && !settings_.wrap && is_jump_in_a_flow(before, change, seconds);
        has_moved_back_ = change < 0 && !amount;
        if (now != 0 || before != 0) level_before_zero_ = now == 0 && change < 0 ? std::abs(before) : 0;
        if (amount) last_known_rate_ = *amount / seconds;
        if (amount > 0) last_increase_ = amount;
        last_rate_ = amount ? std::optional(*amount / seconds) : std::nullopt;
        return amount;
    }

    /// Whether the last step was huge, after small ones. It may have been a quick dose, but also a thing that was
    /// lifted off the scale.
    bool is_jump() const { return is_jump_; }

private:
    // A step is a jump within a flow if it passes all of these.
    static constexpr double least_jump_share = 0.05;  ///< of the reading
    static constexpr double jump_over_flow = 100;     ///< times the increase of the step before
    static constexpr double jump_over_noise = 20;     ///< times the noise band

    // A jump to or from zero.
    static constexpr double sudden_over_flow = 10;  ///< a step of this many earlier steps is sudden
    static constexpr double returned_share = 0.9;   ///< of the reading before a drop to zero
    static constexpr double tared_share = 0.02;     ///< a tare leaves no more than this of the reading

    static constexpr double wrap_share_after_rest = 0.01;  ///< a counter that leaves rest may always go this far

    /// A signal that is updated less often than this would be stale, if it was only sent when it is updated.
    static constexpr double longest_update_seconds = static_cast<double>(Reading::default_max_age_ns) / 1e9;

    /// The largest step of a counter that fits a step of this size before it, with room for rounding.
    static double largest_step_after(double step) { return 3 * step + 2; }

    bool is_jump_in_a_flow(double before, double change, double seconds) const {
        const double expected = std::abs(last_rate_.value_or(0)) * seconds;
        return last_increase_ && last_rate_ && change > least_jump_share * std::abs(before) &&
               change > jump_over_flow * expected + jump_over_noise * refills_.noise_band(before) &&
               change > jump_over_flow * *last_increase_;
    }

    /// A flow may start suddenly, so a large step alone proves nothing. But it is no flow if it ends at zero, as after
    /// a tare; or if it follows a move the wrong way or a drop to zero, as when a reading returns after a fault.
    bool is_false_jump(double before, double now, double change, double seconds) const {
        if (!last_known_rate_) return false;
        const double band = refills_.noise_band(now);
        if (level_before_zero_ > 0 && change >= returned_share * level_before_zero_)
            return change > sudden_over_flow * last_increase_.value_or(0) + band;
        if (change <= sudden_over_flow * std::abs(*last_known_rate_) * seconds + band) return false;
        return has_moved_back_ || std::abs(now) <= tared_share * std::abs(before);
    }

    /// A signal that is coarse, or is updated less often than it is read, gives the flow of several steps at once.
    std::optional<double> within_max_rate(double change, double now, double seconds) {
        const double still_seconds = std::exchange(still_seconds_, change == 0 ? still_seconds_ + seconds : 0);
        const double most = settings_.max_rate.value() * (seconds + std::min(still_seconds, longest_update_seconds)) +
                            (settings_.is_count ? 1 : refills_.noise_band(now));
        if (settings_.wrap) {
            const double increase = change < 0 ? change + *settings_.wrap : change;
            // A counter that could have gone all the way round in this time tells nothing.
            const bool is_known = increase >= 0 && increase <= most && *settings_.max_rate * seconds < *settings_.wrap;
            return is_known ? std::optional(increase) : std::nullopt;
        }
        // A move the wrong way may begin a refill, which must be followed to its end.
        const std::optional<double> amount = change <= most ? without_refill(change, now, seconds) : std::nullopt;
        return change >= -most ? amount : std::nullopt;
    }

    std::optional<double> unwrapped(double change, double now, double seconds) const {
        const double wrap = settings_.wrap.value();
        const double expected = last_rate_.value_or(0) * seconds;
        if (expected >= wrap || std::abs(change) >= wrap) return std::nullopt;  // it may have wrapped more than once
        if (change >= 0) return change;
        // A reset looks like a wrap, but it rarely fits the rate of the step before. A counter that was at rest, or
        // is updated less often than it is read, has no such rate; its reset gives exactly zero.
        double most = last_rate_ ? largest_step_after(expected) : wrap / 2;
        if (last_rate_ == 0 && now != 0)
            most = std::max(largest_step_after(last_increase_.value_or(0)), wrap_share_after_rest * wrap);
        return change + wrap <= most ? std::optional(change + wrap) : std::nullopt;
    }

    /// Noise must pass with its sign, or the total would drift.
    std::optional<double> without_refill(double change, double now, double seconds) {
        if (!settings_.knows_refills && refills_.is_refill(change, now, seconds)) return std::nullopt;
        // The first step, and the first after a refill, has nothing to be compared with.
        if (last_rate_) refills_.learn_noise(change - *last_rate_ * seconds, now);
        return change;
    }

    Settings settings_;
    RefillJudge refills_;
    std::optional<double> last_rate_;  ///< of the step before, if that step was flow
    std::optional<double> last_known_rate_;
    std::optional<double> last_increase_;  ///< of the last step that had flow
    double still_seconds_ = 0;             ///< for which the signal has not changed
    bool is_jump_ = false;
    bool has_moved_back_ = false;   ///< in the step before
    double level_before_zero_ = 0;  ///< set while the signal stays at a zero to which it has dropped
};

}  // namespace cellflow::rate
