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
    void drop_after(std::int64_t time_ns) { samples_.erase(first_after(time_ns), samples_.cend()); }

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

/// How far a stream has come in its current run. A step back of up to `max_age` is only a late sample. A longer step
/// back begins a new run, but not until a second row confirms it, so that one wild time loses no held sample.
class StreamTime {
public:
    enum class Move {
        onward,
        far_back,   ///< this row lies far back; the next row tells whether it is wild or begins a new run
        new_run,    ///< this row and the row before it have begun a new run
        came_back,  ///< the row before this one lay far ahead, and was wild
    };

    explicit StreamTime(std::int64_t max_age_ns) : max_age_ns_(max_age_ns) {}

    Move advance(std::int64_t time_ns) {
        Move move = Move::onward;
        if (newest_ns_ - time_ns > max_age_ns_) {
            const bool last_was_wild =
                !is_far_back_ && last_ns_ == newest_ns_ && time_ns >= previous_ns_ && previous_ns_ != before_all_time;
            move = last_was_wild ? Move::came_back : is_far_back_ ? Move::new_run : Move::far_back;
        }
        is_far_back_ = move == Move::far_back;
        if (move != Move::came_back) previous_ns_ = last_ns_;
        last_ns_ = time_ns;
        newest_ns_ = move == Move::came_back || move == Move::new_run ? time_ns : std::max(newest_ns_, time_ns);
        return move;
    }

    void restart() { *this = StreamTime(max_age_ns_); }

    std::int64_t newest_ns() const { return newest_ns_; }

    /// The earlier of the last two rows' times. One wild time cannot move it ahead.
    std::int64_t confirmed_ns() const { return std::min(previous_ns_, last_ns_); }

private:
    std::int64_t max_age_ns_;
    std::int64_t newest_ns_ = before_all_time;
    std::int64_t last_ns_ = before_all_time;
    std::int64_t previous_ns_ = before_all_time;
    bool is_far_back_ = false;
};

}  // namespace cellflow
