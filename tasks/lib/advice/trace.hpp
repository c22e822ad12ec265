#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "plugins/registry/timeline.hpp"
#include "tasks/lib/engine/column_reader.hpp"

namespace cellflow {

/// A signal over a whole log, as straight lines between its sound samples. Its memory is bounded: where there are too
/// many samples, neighbours are averaged.
class Trace {
public:
    Trace() = default;
    /// With `keeps_peaks`, neighbours are joined by taking the greater one.
    explicit Trace(bool keeps_peaks) : keeps_peaks_(keeps_peaks) {}

    /// Samples with a wrong time are left out, and so are those that repeat the time after a step back of the clock.
    void take(const Sample& sample);

    std::size_t size() const { return seconds_.size(); }

    /// Times are in seconds after the first sample, which lies at `origin_ns`. There must be two samples.
    std::int64_t origin_ns() const { return origin_ns_; }
    double length() const { return seconds_.back(); }
    double mean_step() const { return length() / static_cast<double>(size() - 1); }

    /// The same time in seconds after the first sample.
    double seconds_of(std::int64_t time_ns) const { return to_seconds(time_ns - origin_ns_); }
    std::span<const double> seconds() const { return seconds_; }
    std::span<const double> values() const { return values_; }

    /// Call this after the last sample.
    void finish();

    /// Beyond the ends, the nearest sample lasts.
    double value_at(double time) const;

    /// The means of the signal over `count` stretches of one `step`, the first of which begins at `from`.
    std::vector<double> means(double from, double step, std::size_t count) const;

private:
    static constexpr std::size_t most_samples = std::size_t{1} << 19;

    void add(const Sample& sample, const RowTime& time);
    void join_neighbours();

    bool keeps_peaks_ = false;
    SampleTimeline<Sample> timeline_;
    std::int64_t origin_ns_ = 0;
    std::vector<double> seconds_;
    std::vector<double> values_;
    double samples_in_each_ = 1;
    double samples_in_last_ = 0;
};

}  // namespace cellflow
