#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <optional>
#include <span>
#include <utility>

namespace cellflow {

/// A time in which a noisy signal has kept one value.
struct Standstill {
    std::int64_t from_ns = 0;
    std::int64_t to_ns = 0;
    double value = 0;
    std::uint64_t samples = 0;
    std::uint64_t usual_samples = 0;  ///< the most equal samples in a row just before
    bool is_frozen = false;           ///< else it is short, and lies on the greatest value so far
    bool has_ended = false;           ///< the signal has moved again
};

/// Guesses where a noisy signal has lost its noise. No result depends on this class.
///
/// A constant has no noise to lose. A sensor at rest and a coarse reading may stand still, so they give no standstill.
class StandstillFinder {
public:
    /// Takes the sound samples in their order. Returns the standstill that this sample has ended, if any.
    std::optional<Standstill> take(std::int64_t time_ns, double value) {
        if (value == run_.value) {
            run_.to_ns = time_ns;
            ++run_.samples;
            return std::nullopt;
        }
        std::optional<Standstill> ended = run_.samples < least_samples ? std::nullopt : current();
        if (run_.samples > 0) keep_run(ended.has_value(), value);
        if (ended) ended->has_ended = true;
        run_ = {time_ns, time_ns, value, 1};
        return ended;
    }

    /// A shortcut for many samples that follow the last one. It passes over those in which the signal keeps changing,
    /// but for the last few, and returns how many it has passed over. The caller must `take` the others.
    std::size_t skip_changing(std::span<const double> values);

    /// The standstill that goes on at the last sample, if any.
    std::optional<Standstill> current() const;

    /// Whether the signal has lost its noise, however short a time ago.
    bool stands_still() const { return has_lost_noise(frozen_factor); }

    /// The time of the first and of the last sample with the present value.
    std::pair<std::int64_t, std::int64_t> present_run_ns() const { return {run_.from_ns, run_.to_ns}; }
    double greatest() const { return std::max(greatest_, run_.value); }

private:
    /// A flat top is so many times as long as any recent run of equal samples, and a frozen signal ten times.
    static constexpr std::uint64_t least_samples = 3;
    static constexpr std::uint64_t frozen_factor = 10;
    static constexpr std::size_t kept_runs = 32;

    void keep_run(bool was_standstill, double next_value) {
        // A run that has an explanation does not show how long this signal usually keeps a value.
        const bool is_usual = run_.samples > 1 && !was_standstill && !is_at_rest() && run_.value != greatest_;
        values_[runs_ % kept_runs] = run_.value;
        lengths_[runs_++ % kept_runs] = is_usual ? run_.samples : 1;
        resolution_ = std::min(resolution_, std::abs(next_value - run_.value));
        greatest_ = std::max(greatest_, run_.value);
        magnitudes_ += std::abs(run_.value);
    }

    bool is_at_rest() const;
    bool was_noisy() const;
    bool has_lost_noise(std::uint64_t factor) const;

    Standstill run_{.value = NAN};  ///< the samples that have the present value

    // The runs before it.
    std::array<double, kept_runs> values_{};
    std::array<std::uint64_t, kept_runs> lengths_{};
    std::uint64_t runs_ = 0;
    double resolution_ = HUGE_VAL;  ///< the smallest change
    double magnitudes_ = 0;         ///< the sum over all runs
    double greatest_ = -HUGE_VAL;
};

}  // namespace cellflow
