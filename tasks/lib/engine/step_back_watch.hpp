#pragma once

#include <algorithm>
#include <cstdint>
#include <optional>
#include <utility>

#include "conversions/status.hpp"
#include "plugins/registry/step_judge.hpp"
#include "proto/frame.hpp"

namespace cellflow {

/// Watches the clock of an input's stream, where that is not the stream of the meter's rows. If only that clock steps
/// back, rows are paired with samples of another moment. The rows around the step then get `clock`, which their totals
/// keep. After a step of over 1 s the two clocks no longer agree, so all later rows get `clock` too.
class StepBackWatch {
public:
    explicit StepBackWatch(std::int64_t max_age_ns) : max_age_ns_(max_age_ns) {}

    void take_stream_row(std::int64_t time_ns) {
        const std::int64_t before_ns = input_.last_ns;
        if (input_.take(time_ns) == TimeStep::stepped_back && !step_ns_) step_ns_ = before_ns;
    }

    /// Takes the time of every row of the meter, as soon as the row exists.
    void add_row(std::int64_t time_ns) { rows_.take(time_ns); }

    void restart_stream() { input_ = rows_ = {}; }

    /// The flags of a row that needs a sample of this time.
    Flags take_row(std::int64_t needed_ns) {
        const bool clocks_disagree =
            input_.set_back_ns > least_lasting_step_ns && rows_.set_back_ns < input_.set_back_ns / 2;
        return flag_if(is_near_step(needed_ns) || clocks_disagree, flag::clock);
    }

private:
    static constexpr std::int64_t least_lasting_step_ns = 1'000'000'000;

    struct StreamClock {
        StepJudge steps;
        std::int64_t last_ns = 0;
        std::int64_t set_back_ns = 0;  ///< by all steps back, less the steps forward that have followed them

        TimeStep take(std::int64_t time_ns) {
            const TimeStep step = steps.take(time_ns);
            if (step == TimeStep::behind) return step;
            const std::int64_t step_ns = time_ns - std::exchange(last_ns, time_ns);
            // A late batch of samples looks like a step back, but a long step forward follows it.
            const bool returns = set_back_ns > 0 && steps.is_far_longer_than_usual(step_ns);
            if (step == TimeStep::stepped_back || returns)
                set_back_ns = std::max<std::int64_t>(shifted(set_back_ns, -step_ns), 0);
            return step;
        }
    };

    bool is_near_step(std::int64_t needed_ns) {
        if (!step_ns_) return false;
        const std::int64_t after_step_ns = shifted(needed_ns, -*step_ns_);
        const bool rows_have_stepped_too = after_step_ns < -max_age_ns_;
        if (rows_have_stepped_too || after_step_ns > max_age_ns_) step_ns_.reset();
        return !rows_have_stepped_too;
    }

    std::int64_t max_age_ns_;
    StreamClock input_;
    StreamClock rows_;
    std::optional<std::int64_t> step_ns_;  ///< the time from which the clock has stepped back
};

}  // namespace cellflow
