#pragma once

#include <algorithm>
#include <array>
#include <functional>
#include <optional>
#include <utility>

#include "tasks/lib/os/clock.hpp"

namespace cellflow {

/// How often a stream's frames arrive, by the clock. It tells a slow source from one that has stopped. No result
/// depends on it.
class ArrivalPace {
public:
    /// Waits are remembered for three periods. A period has at least 8 frames and 2 s, which is longer than a burst.
    void take(Instant now) {
        const std::optional<Instant> before = std::exchange(last_, now);
        if (!before) return;
        ++waits_;
        longest_waits_[1] = std::max(longest_waits_[1], now - *before);
        if (longest_waits_[1] > longest_waits_[0]) std::swap(longest_waits_[0], longest_waits_[1]);
        if (++frames_in_period_ < 8 || now - period_began_ < std::chrono::seconds(2)) return;
        std::shift_right(longest_waits_.begin(), longest_waits_.end(), 2);
        longest_waits_[0] = longest_waits_[1] = {};
        frames_in_period_ = 0;
        period_began_ = now;
    }

    /// The stream has ended. The pause until its next frame is not a wait.
    void end() { last_.reset(); }

    /// Whether the stream has sent nothing for `margin` plus twice its usual wait. While the usual wait is unknown,
    /// the limit is `at_first`.
    bool has_stopped(Instant now, Clock::duration margin, Clock::duration at_first) const {
        return !last_ || now - *last_ > (waits_ > 0 ? margin + 2 * usual_wait() : at_first);
    }

private:
    /// The second longest recent wait. The longest may have been an outage, which must not hide the next outage.
    Clock::duration usual_wait() const {
        auto waits = longest_waits_;
        std::ranges::sort(waits, std::greater());
        return waits[waits_ > 1 ? 1 : 0];
    }

    std::optional<Instant> last_;
    std::uint64_t waits_ = 0;
    std::array<Clock::duration, 6> longest_waits_{};  ///< the longest two of each period, from the present period back
    std::size_t frames_in_period_ = 0;
    Instant period_began_;
};

}  // namespace cellflow
