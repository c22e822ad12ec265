#pragma once

#include <cstdint>
#include <optional>

#include "conversions/status.hpp"
#include "plugins/registry/step_judge.hpp"
#include "proto/frame.hpp"

namespace cellflow {

/// Watches the clock of an input's stream, where that is not the stream of the meter's rows. If only that clock steps
/// back, rows are paired with samples of another moment. The rows around the step then get `clock`, which their totals
/// keep.
class StepBackWatch {
public:
    explicit StepBackWatch(std::int64_t max_age_ns) : max_age_ns_(max_age_ns) {}

    void take_stream_row(std::int64_t time_ns) {
        const TimeStep step = steps_.take(time_ns);
        if (step == TimeStep::stepped_back && !step_ns_) step_ns_ = last_ns_;
        if (step != TimeStep::behind) last_ns_ = time_ns;
    }

    void restart_stream() { steps_ = {}; }

    /// The flags of a row that needs a sample of this time.
    Flags take_row(std::int64_t needed_ns) {
        if (!step_ns_) return 0;
        const std::int64_t after_step_ns = shifted(needed_ns, -*step_ns_);
        const bool rows_have_stepped_too = after_step_ns < -max_age_ns_;
        if (rows_have_stepped_too || after_step_ns > max_age_ns_) step_ns_.reset();
        return flag_if(!rows_have_stepped_too, flag::clock);
    }

private:
    std::int64_t max_age_ns_;
    StepJudge steps_;
    std::int64_t last_ns_ = 0;
    std::optional<std::int64_t> step_ns_;  ///< the time from which the clock has stepped back
};

}  // namespace cellflow
