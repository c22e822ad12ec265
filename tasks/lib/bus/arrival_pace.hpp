#pragma once

#include <algorithm>
#include <optional>

#include "tasks/lib/os/clock.hpp"

namespace cellflow {

/// How often a stream's frames arrive, by the clock. It tells a slow source from one that has stopped. No result
/// depends on it.
class ArrivalPace {
public:
    void take(Instant now) {
        // The usual wait rises at once to a longer wait, and otherwise falls by half of each wait that passes.
        if (last_) usual_wait_ = std::max(now - *last_, usual_wait_.value_or(now - *last_) - (now - *last_) / 2);
        last_ = now;
    }

    /// The stream has ended. The pause until its next frame is not a wait.
    void end() { last_.reset(); }

    /// Whether the stream has sent nothing for `margin` plus twice its usual wait. While the usual wait is unknown,
    /// the limit is `at_first`.
    bool has_stopped(Instant now, Clock::duration margin, Clock::duration at_first) const {
        return !last_ || now - *last_ > (usual_wait_ ? margin + 2 * *usual_wait_ : at_first);
    }

private:
    std::optional<Instant> last_;
    std::optional<Clock::duration> usual_wait_;
};

}  // namespace cellflow
