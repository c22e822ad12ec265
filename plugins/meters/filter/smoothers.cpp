#include "plugins/meters/filter/smoothers.hpp"

#include <algorithm>
#include <cmath>

#include "conversions/elementary.hpp"

namespace cellflow::filter {
namespace {

double span_of(TimedValue from, TimedValue to) { return static_cast<double>(to.time_ns - from.time_ns); }
double trapezoid(TimedValue from, TimedValue to) { return (from.value + to.value) / 2 * span_of(from, to); }

}  // namespace

double Lag::add(TimedValue sample) {
    if (state_ && sample.time_ns <= state_->time_ns) return state_->value;
    if (state_) {
        const double kept = math::exp(-span_of(*state_, sample) / static_cast<double>(time_constant_ns_));
        sample.value += (state_->value - sample.value) * kept;
    }
    state_ = sample;
    return sample.value;
}

void MovingMean::slide(TimedValue sample) {
    if (!samples_.empty()) area_ += trapezoid(samples_.back(), sample);
    samples_.push_back(sample);
    bool cancelled = false;
    while (samples_.size() > 1 && sample.time_ns - samples_[1].time_ns >= window_ns_) {
        const double leaving = trapezoid(samples_[0], samples_[1]);
        area_ -= leaving;
        cancelled |= std::abs(leaving) > 1e3 * std::abs(area_);
        samples_.pop_front();
    }
    // A running sum gathers rounding errors, above all from a spike, so it is made anew once a window and after one.
    if (++steps_since_sum_ < samples_.size() && !cancelled) return;
    steps_since_sum_ = 0;
    area_ = 0;
    for (std::size_t i = 1; i < samples_.size(); ++i) area_ += trapezoid(samples_[i - 1], samples_[i]);
}

double MovingMean::add(TimedValue sample) {
    if (samples_.empty() || sample.time_ns > samples_.back().time_ns) slide(sample);
    if (samples_.size() == 1) return samples_[0].value;
    TimedValue start{std::max(samples_[0].time_ns, samples_.back().time_ns - window_ns_)};
    start.value = std::lerp(samples_[0].value, samples_[1].value,
                            span_of(samples_[0], start) / span_of(samples_[0], samples_[1]));
    return (area_ - trapezoid(samples_[0], start)) / span_of(start, samples_.back());
}

}  // namespace cellflow::filter
