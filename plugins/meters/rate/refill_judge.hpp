#pragma once

#include <algorithm>
#include <cmath>
#include <optional>

namespace cellflow::rate {

/// Tells a tank's refill from its noise and its ripple. Changes are positive in the direction of the flow.
class RefillJudge {
public:
    /// If `noise_band` is not set, it follows from the signal.
    explicit RefillJudge(std::optional<double> noise_band) : stated_band_(noise_band) {}

    /// How far the signal may move the wrong way as noise.
    double noise_band(double reading) const {
        const double flicker = std::min(flickering_digits * last_digit_, largest_flicker_share * std::abs(reading));
        return stated_band_.value_or(std::max(
            {band_over_noise * noise_, least_band_share * std::abs(reading), flicker, band_over_ripple * ripple_}));
    }

    /// Returns whether this step belongs to a refill.
    bool is_refill(double change, double reading, double seconds) {
        if (change != 0) last_digit_ = std::min(last_digit_, std::abs(change));
        if (is_refilling_) {
            recovery_ = std::max(recovery_ + change, 0.0);
            setback_ -= change;
            setback_seconds_ += seconds;
            // One noisy step the right way does not end a refill.
            const double least_move = std::min(move_over_noise * noise_, noise_band(reading));
            if (!has_come_to_rest(least_move) && (change < 0 || recovery_ < least_move)) return true;
            end_refill(change, reading);
            return false;
        }
        find_ripple(change, seconds);
        setback_ = std::max(setback_ - change, 0.0);
        setback_seconds_ = setback_ > 0 ? setback_seconds_ + seconds : 0;
        recovery_ = 0;
        steps_at_rest_ = 0;
        setback_at_rest_ = setback_;
        is_refilling_ = change < 0 && setback_ > noise_band(reading);
        return is_refilling_;
    }

    /// Takes the difference between two steps of flow in a row. Its mean is twice the deviation of the noise.
    /// One jump counts no more than the noise band does.
    void learn_noise(double second_difference, double reading) {
        const double most =
            noise_steps_ < first_noise_steps ? HUGE_VAL : 2 * noise_band(reading) + band_over_noise * noise_;
        noise_steps_ = std::min(noise_steps_ + 1, steps_in_noise);
        noise_ += (std::min(std::abs(second_difference), most) - noise_) / noise_steps_;
    }

private:
    // The noise band is the widest of four: the noise, a share of the reading, a flickering last digit, and the ripple.
    static constexpr double band_over_noise = 6;
    static constexpr double least_band_share = 2e-4;
    static constexpr double flickering_digits = 2.5;
    static constexpr double largest_flicker_share = 2e-3;
    static constexpr double band_over_ripple = 2;

    // The noise is a mean over the last steps. During the first steps, no jump is cut down.
    static constexpr double steps_in_noise = 32;
    static constexpr double first_noise_steps = 8;

    static constexpr double move_over_noise = 3;  ///< a smaller move the right way does not end a refill
    static constexpr int steps_for_rest = 50;     ///< so many steps without a move end a refill

    // A refill is ripple if it is this small a share of the reading, and has gone again in about the time that it took.
    static constexpr double largest_ripple_share = 0.01;
    static constexpr double ripple_return_factor = 1.5;

    struct SmallRefill {
        double size = 0;
        double not_yet_returned = 0;
        double seconds_left = 0;
    };

    /// With no flow after a refill, the signal never moves the right way.
    bool has_come_to_rest(double least_move) {
        if (setback_ - setback_at_rest_ <= least_move) return ++steps_at_rest_ >= steps_for_rest;
        setback_at_rest_ = setback_;
        steps_at_rest_ = 0;
        return false;
    }

    void end_refill(double change, double reading) {
        const double size = setback_ + change;
        if (size < largest_ripple_share * std::abs(reading))
            small_refill_ = {size, setback_, ripple_return_factor * setback_seconds_};
        is_refilling_ = false;
        setback_ = setback_seconds_ = 0;
    }

    /// Sloshing comes back as quickly as it went. The liquid of a true refill lasts far longer.
    void find_ripple(double change, double seconds) {
        if (small_refill_.seconds_left <= 0) return;
        small_refill_.seconds_left -= seconds;
        small_refill_.not_yet_returned -= change;
        if (small_refill_.not_yet_returned <= 0) ripple_ = std::max(ripple_, small_refill_.size);
    }

    std::optional<double> stated_band_;
    double noise_ = 0;
    double noise_steps_ = 0;
    double last_digit_ = HUGE_VAL;  ///< the smallest change so far
    double ripple_ = 0;
    double setback_ = 0;  ///< how far the signal stands behind the furthest point that it has reached
    double setback_seconds_ = 0;
    bool is_refilling_ = false;
    double recovery_ = 0;  ///< in a refill: how far the signal has moved the right way again
    double setback_at_rest_ = 0;
    int steps_at_rest_ = 0;
    SmallRefill small_refill_;
};

}  // namespace cellflow::rate
