#pragma once

#include "plugins/meters/filter/smoothers.hpp"
#include "plugins/registry/meter.hpp"
#include "plugins/registry/step_judge.hpp"

namespace cellflow::filter {

/// Runs one Smoother for each input, and keeps them right whatever the source's clock does.
///
/// Bad rows are passed over. An uncertain row makes later rows uncertain for as long as it has weight in them.
/// A lone wild time is undone. After a lasting step back of the clock, the smoothers go on without a pause.
template <typename Smoother>
class Smoothing final : public Memory {
public:
    Smoothing(std::vector<Slot> slots, std::int64_t length_ns)
        : slots_(std::move(slots)), state_{std::vector(slots_.size(), Smoother(length_ns))}, empty_(state_) {}

    void apply(Block& rows, std::span<const std::int64_t> time_ns) override {
        for (std::size_t i = 0; i < rows.size(); ++i) {
            Flags& flags = rows.flags()[i];
            if (is_bad(flags)) continue;
            const std::int64_t time = smoothing_time(time_ns[i]);
            if (quality_of(flags) == Quality::uncertain) state_.last_uncertain_ns = time;
            const auto has_weight = [&](const std::optional<std::int64_t>& then) {
                return then && time - *then <= state_.smoothers[0].reach_ns();
            };
            flags |= flag_if(has_weight(state_.last_uncertain_ns), flag::input) |
                     flag_if(has_weight(state_.last_clock_step_ns), flag::clock);
            flags |= flag_if(steps_.rows_behind() > 0, flag::input);  // a late row gets the value of a later time
            for (std::size_t k = 0; k < slots_.size(); ++k)
                rows[slots_[k]][i] = state_.smoothers[k].add({time, rows[slots_[k]][i]});
        }
    }

private:
    struct State {
        std::vector<Smoother> smoothers;
        std::int64_t last_ns = 0;  ///< this and the next two are smoothing times
        std::optional<std::int64_t> last_uncertain_ns;
        std::optional<std::int64_t> last_clock_step_ns;
    };

    /// The time that the smoothers see: the row's time, plus every step back that the clock has made.
    std::int64_t smoothing_time(std::int64_t time_ns) {
        const TimeStep step = steps_.take(time_ns);
        if (step == TimeStep::behind) return state_.last_ns;
        if (step == TimeStep::replaces_first) state_ = empty_;
        if (step == TimeStep::replaces_last) state_ = before_long_step_;
        if (step == TimeStep::stepped_back) {
            // The row that was set aside took one usual interval, and this row another.
            constexpr double longest_ns = 1e18;
            const double shift =
                static_cast<double>(state_.last_ns - time_ns) + 2 * static_cast<double>(steps_.usual_ns());
            shift_ns_ = std::abs(shift) < longest_ns ? state_.last_ns - time_ns + 2 * steps_.usual_ns() : 0;
            state_.last_clock_step_ns = time_ns + shift_ns_;
        }
        // Copying the smoothers takes time, so they are copied only before a step that the judge could later undo.
        if (steps_.last_step_is_doubtful()) before_long_step_ = state_;
        return state_.last_ns = time_ns + shift_ns_;
    }

    std::vector<Slot> slots_;
    StepJudge steps_;
    std::int64_t shift_ns_ = 0;
    State state_;
    const State empty_;
    State before_long_step_;
};

}  // namespace cellflow::filter
