#pragma once

#include <algorithm>
#include <cstdint>
#include <vector>

#include "proto/frame.hpp"

namespace cellflow {

/// A time before any that a frame can hold. Subtracting it from a frame's time cannot overflow.
inline constexpr std::int64_t before_all_time = -latest_time_ns - 1;

/// The most samples that anything in the engine holds while it waits for another stream.
inline constexpr std::size_t max_held_samples = 1 << 18;

/// One variable's recent samples in time order. `Sample` has a `time_ns`.
template <typename Sample>
class History {
public:
    /// No later call will ask for a time before `horizon_ns`, so older samples may be dropped.
    void add(Sample sample, std::int64_t horizon_ns) {
        if (samples_.size() >= next_pruning_) prune(horizon_ns);
        if (samples_.empty() || sample.time_ns >= samples_.back().time_ns) {
            samples_.push_back(std::move(sample));
        } else {
            samples_.insert(first_after(sample.time_ns), std::move(sample));
        }
    }

    /// The newest sample that is not later; of several at one time, the last received. Null if there is none.
    const Sample* at(std::int64_t time_ns) const {
        if (!samples_.empty() && samples_.back().time_ns <= time_ns) return &samples_.back();
        const auto after = first_after(time_ns);
        return after == samples_.begin() ? nullptr : &*(after - 1);
    }

    void clear() { samples_.clear(); }

private:
    auto first_after(std::int64_t time_ns) const {
        return std::ranges::upper_bound(samples_, time_ns, {}, &Sample::time_ns);
    }

    void prune(std::int64_t horizon_ns) {
        const auto needless = std::max<std::ptrdiff_t>(first_after(horizon_ns) - samples_.cbegin() - 1, 0);
        const auto excess = std::ssize(samples_) - static_cast<std::ptrdiff_t>(max_held_samples);
        samples_.erase(samples_.begin(), samples_.begin() + std::max(needless, excess));
        next_pruning_ = samples_.size() + samples_.size() / 2 + 64;
    }

    std::vector<Sample> samples_;
    std::size_t next_pruning_ = 0;
};

/// How far a stream has come in its current run.
class StreamTime {
public:
    explicit StreamTime(std::int64_t max_age_ns) : max_age_ns_(max_age_ns) {}

    /// Whether a sample at this time begins a new run. A step back of up to `max_age` is only a late sample.
    bool restarts_at(std::int64_t time_ns) const { return newest_ns_ - time_ns > max_age_ns_; }

    void advance(std::int64_t time_ns) { newest_ns_ = std::max(newest_ns_, time_ns); }
    void restart() { newest_ns_ = before_all_time; }

    std::int64_t newest_ns() const { return newest_ns_; }

    /// The earliest time that a late sample can still have.
    std::int64_t horizon_ns() const { return newest_ns_ - max_age_ns_; }

private:
    std::int64_t max_age_ns_;
    std::int64_t newest_ns_ = before_all_time;
};

}  // namespace cellflow
