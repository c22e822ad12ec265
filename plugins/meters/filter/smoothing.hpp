#pragma once

#include <algorithm>
#include <utility>

#include "plugins/meters/filter/smoothers.hpp"
#include "plugins/registry/meter.hpp"

namespace cellflow::filter {

/// Runs one Smoother for each input, and keeps them right whatever the source's clock does.
///
/// Bad rows are passed over. An uncertain row makes later rows uncertain for as long as it has weight in them.
/// A row whose time is an outlier counts at the time of the row before it. After a step back of the clock, the
/// smoothers go on without a pause.
template <typename Smoother>
class Smoothing final : public Memory {
public:
    Smoothing(std::vector<Slot> slots, std::int64_t length_ns)
        : slots_(std::move(slots)), smoothers_(slots_.size(), Smoother(length_ns)) {}

    void apply(Block& rows, std::span<const std::int64_t> time_ns) override {
        for (std::size_t i = 0; i < rows.size(); ++i) {
            advance(time_ns[i], rows.time_of(i));
            Flags& flags = rows.flags()[i];
            if (is_bad(flags)) continue;
            if (quality_of(flags) == Quality::uncertain) last_uncertain_ns_ = now_ns_;
            flags |=
                flag_if(has_weight(last_uncertain_ns_) || rows.time_of(i).is(RowTime::Kind::outlier), flag::input) |
                flag_if(has_weight(last_clock_step_ns_), flag::clock);
            for (std::size_t k = 0; k < slots_.size(); ++k)
                rows[slots_[k]][i] = smoothers_[k].add({now_ns_, rows[slots_[k]][i]});
        }
    }

private:
    void advance(std::int64_t time_ns, const RowTime& time) {
        if (time.is(RowTime::Kind::outlier)) return;
        const bool steps_back = std::exchange(has_rows_, true) && time.is(RowTime::Kind::after_step_back);
        // The step itself has taken one usual interval. The limit keeps the sums from overflowing.
        constexpr std::int64_t longest_ns = 1'000'000'000'000'000'000;
        if (steps_back)
            shift_ns_ = std::min(shift_ns_ + std::min(time.back_ns, longest_ns) + std::min(time.usual_ns, longest_ns),
                                 longest_ns);
        now_ns_ = time_ns + shift_ns_;
        if (steps_back) last_clock_step_ns_ = now_ns_;
    }

    bool has_weight(const std::optional<std::int64_t>& then_ns) const {
        return then_ns && now_ns_ - *then_ns <= smoothers_[0].reach_ns();
    }

    std::vector<Slot> slots_;
    std::vector<Smoother> smoothers_;
    bool has_rows_ = false;
    std::int64_t shift_ns_ = 0;  ///< the sum of the clock's steps back
    std::int64_t now_ns_ = 0;    ///< this and the next two are times of rows plus that sum
    std::optional<std::int64_t> last_uncertain_ns_;
    std::optional<std::int64_t> last_clock_step_ns_;
};

}  // namespace cellflow::filter
