#pragma once

#include <algorithm>
#include <optional>
#include <utility>

#include "tasks/lib/os/clock.hpp"

namespace cellflow {

/// How often a stream's frames arrive, by the clock. It tells a slow source from one that has stopped. No result
/// depends on it.
class ArrivalPace {
public:
    /// The usual wait is the longest recent one. An outage is forgotten after two periods of at least 8 frames and 2 s,
    /// which is longer than a burst lasts.
    void take(Instant now) {
        const std::optional<Instant> before = std::exchange(last_, now);
        if (!before) return;
        longest_in_period_ = std::max(longest_in_period_, now - *before);
        usual_wait_ = std::max(usual_wait_.value_or(longest_in_period_), longest_in_period_);
        if (++frames_in_period_ < 8 || now - period_began_ < std::chrono::seconds(2)) return;
        usual_wait_ = std::exchange(longest_in_period_, {});
        frames_in_period_ = 0;
        period_began_ = now;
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
    Clock::duration longest_in_period_{};
    std::size_t frames_in_period_ = 0;
    Instant period_began_;
};

}  // namespace cellflow
