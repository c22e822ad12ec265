#pragma once

#include <algorithm>
#include <cstdint>
#include <iterator>
#include <memory>
#include <span>
#include <vector>

#include "plugins/registry/timeline.hpp"
#include "proto/frame.hpp"

namespace cellflow {

/// A time before any that a frame can hold. Subtracting it from a frame's time cannot overflow.
inline constexpr std::int64_t before_all_time = Timeline::no_time_yet;
static_assert(before_all_time == -latest_time_ns - 1);

/// The most samples that anything in the engine holds while it waits for another stream.
inline constexpr std::size_t max_held_samples = 1 << 18;

/// Consecutive samples in a block that several meters share. The block's owner only ever appends to it.
template <typename Sample>
struct SharedRun {
    std::shared_ptr<const std::vector<Sample>> block;
    std::size_t first = 0;
    std::size_t count = 0;

    std::span<const Sample> samples() const {
        return count == 0 ? std::span<const Sample>() : std::span(*block).subspan(first, count);
    }
    bool is_followed_by(const SharedRun& next) const { return next.block == block && next.first == first + count; }

    void drop_first(std::size_t dropped) {
        first += dropped;
        count -= dropped;
    }
};

/// One variable's recent samples in time order. `Sample` has a `time_ns`. The newest samples may lie in shared runs,
/// which changes no answer.
template <typename Sample>
class History {
public:
    /// No later call will ask for a time before `horizon_ns`, so older samples may be dropped.
    void add(Sample sample, std::int64_t horizon_ns) {
        if (shared_count_ > 0) copy_shared_runs();
        if (own_.size() >= next_pruning_) prune(horizon_ns);
        if (own_.empty() || sample.time_ns >= own_.back().time_ns) {
            own_.push_back(std::move(sample));
        } else {
            own_.insert(own_.begin() + count_until(own_, sample.time_ns), std::move(sample));
        }
    }

    /// The same as adding each sample, with `horizon_at(index)`. The samples must be later than all earlier ones.
    template <typename Horizon>
    void add_shared(const SharedRun<Sample>& run, const Horizon& horizon_at) {
        for (std::size_t done = 0; done < run.count;) {
            if (size() >= next_pruning_) prune(horizon_at(done));
            const SharedRun<Sample> part{run.block, run.first + done,
                                         std::min(run.count - done, next_pruning_ - size())};
            if (shared_.empty() || !shared_.back().is_followed_by(part)) shared_.push_back({part.block, part.first});
            shared_.back().count += part.count;
            shared_count_ += part.count;
            done += part.count;
        }
    }

    /// The newest sample that is not later; of several at one time, the last received. Null if there is none.
    const Sample* at(std::int64_t time_ns) const {
        if (shared_count_ == 0 && !own_.empty() && own_.back().time_ns <= time_ns) return &own_.back();
        const auto starts_in_time = [&](const SharedRun<Sample>& run) { return run.samples()[0].time_ns <= time_ns; };
        const auto run = std::find_if(shared_.rbegin(), shared_.rend(), starts_in_time);
        const std::span<const Sample> samples = run != shared_.rend() ? run->samples() : own_;
        const std::ptrdiff_t count = count_until(samples, time_ns);
        return count == 0 ? nullptr : &samples[count - 1];
    }

    /// The oldest sample that is later; of several at one time, the first received. Null if there is none.
    const Sample* after(std::int64_t time_ns) const {
        if (!own_.empty() && own_.back().time_ns > time_ns) return &own_[count_until(own_, time_ns)];
        for (const SharedRun<Sample>& run : shared_) {
            if (run.samples().back().time_ns > time_ns) return &run.samples()[count_until(run.samples(), time_ns)];
        }
        return nullptr;
    }

    /// Whether every sample lies before this time.
    bool ends_before(std::int64_t time_ns) const {
        if (shared_count_ > 0) return shared_.back().samples().back().time_ns < time_ns;
        return own_.empty() || own_.back().time_ns < time_ns;
    }

    void clear() {
        own_.clear();
        shared_.clear();
        shared_count_ = 0;
    }

    void drop_after(std::int64_t time_ns) {
        copy_shared_runs();
        own_.erase(own_.begin() + count_until(own_, time_ns), own_.end());
    }

private:
    /// How many of the samples are not later than this time.
    static std::ptrdiff_t count_until(std::span<const Sample> samples, std::int64_t time_ns) {
        return std::ranges::upper_bound(samples, time_ns, {}, &Sample::time_ns) - samples.begin();
    }

    std::size_t size() const { return own_.size() + shared_count_; }

    void copy_shared_runs() {
        for (const SharedRun<Sample>& run : shared_) std::ranges::copy(run.samples(), std::back_inserter(own_));
        shared_.clear();
        shared_count_ = 0;
    }

    void prune(std::int64_t horizon_ns) {
        std::ptrdiff_t needless = count_until(own_, horizon_ns) - 1;
        for (const SharedRun<Sample>& run : shared_) needless += count_until(run.samples(), horizon_ns);
        const auto excess = static_cast<std::ptrdiff_t>(size()) - static_cast<std::ptrdiff_t>(max_held_samples);
        const std::ptrdiff_t dropped = std::max<std::ptrdiff_t>({needless, excess, 0});
        const std::ptrdiff_t dropped_own = std::min(dropped, std::ssize(own_));
        own_.erase(own_.begin(), own_.begin() + dropped_own);
        std::size_t left = dropped - dropped_own;
        shared_count_ -= left;
        for (SharedRun<Sample>& run : shared_) {
            const std::size_t here = std::min(left, run.count);
            run.drop_first(here);
            left -= here;
        }
        std::erase_if(shared_, [](const SharedRun<Sample>& run) { return run.count == 0; });
        next_pruning_ = size() + size() / 2 + 64;
    }

    std::vector<Sample> own_;
    std::vector<SharedRun<Sample>> shared_;  ///< all later than `own_`
    std::size_t shared_count_ = 0;
    std::size_t next_pruning_ = 0;
};

}  // namespace cellflow
