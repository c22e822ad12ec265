#pragma once

#include <cstdint>
#include <deque>
#include <optional>

/// Filters on data time. Each takes its samples in order; one that is no later than the last changes nothing.
namespace cellflow::filter {

struct TimedValue {
    std::int64_t time_ns = 0;
    double value = 0;
};

/// τ·dy/dt = x - y, solved exactly for an x that holds each sample's value over the step before it.
class Lag {
public:
    explicit Lag(std::int64_t time_constant_ns) : time_constant_ns_(time_constant_ns) {}

    double add(TimedValue sample);

    /// How long a sample has a say: its weight is then under 1 %.
    std::int64_t reach_ns() const { return 5 * time_constant_ns_; }

private:
    std::int64_t time_constant_ns_;
    std::optional<TimedValue> state_;
};

/// The mean over the last `window` of the straight lines between samples, so uneven steps weigh as they should.
/// Until the window is full, it is the mean since the first sample.
class MovingMean {
public:
    explicit MovingMean(std::int64_t window_ns) : window_ns_(window_ns) {}

    double add(TimedValue sample);
    std::int64_t reach_ns() const { return window_ns_; }

private:
    void slide(TimedValue sample);

    std::int64_t window_ns_;
    std::deque<TimedValue> samples_;  ///< only the first can lie before the window
    double area_ = 0;                 ///< under all of them
    std::size_t steps_since_sum_ = 0;
};

}  // namespace cellflow::filter
