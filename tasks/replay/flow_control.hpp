#pragma once

#include <deque>

#include "tasks/lib/bus/bus_session.hpp"

namespace cellflow {

/// Keeps a replay from sending faster than the cell's tasks and recorders can take its frames, so that none is lost.
///
/// The replay pings after every few frames. When every consumer has answered a ping, the frames before that ping are
/// consumed. At most `window` frames may be unconsumed at one time.
class FlowControl {
public:
    /// `consumers` are the processes to wait for. The session must already hold a health report of each.
    FlowControl(BusSession& bus, const std::vector<std::string>& consumers, std::uint64_t window, Instant now);

    /// The window that keeps the unconsumed frames, with all the results that they cause, well within the hub's queue.
    static std::uint64_t window_for(std::size_t meters);

    bool may_send() const { return frames_sent_ - frames_consumed_ < window_; }

    /// Counts a frame that was just published, and pings if a ping is due.
    void count_sent_frame(Instant now);

    /// Reads the consumers' latest answers. Throws if a consumer has died, has lost a frame, or has stopped answering.
    void update(Instant now);

    /// Pings now, and returns the ping's number.
    std::uint64_t ping(Instant now);
    bool is_answered(std::uint64_t ping) const { return unanswered_.empty() || unanswered_.front().number > ping; }

    Instant last_update() const { return last_update_; }

private:
    struct Ping {
        std::uint64_t number = 0;
        std::uint64_t frames_sent = 0;
    };

    void check_consumer(const Health& at_start) const;

    BusSession& bus_;
    std::vector<Health> consumers_;  ///< the health of each consumer when the replay began
    std::uint64_t window_;

    std::uint64_t frames_sent_ = 0;
    std::uint64_t frames_at_last_ping_ = 0;
    std::uint64_t frames_consumed_ = 0;
    std::deque<Ping> unanswered_;
    Instant last_ping_;
    Instant last_progress_;
    Instant last_update_;
};

}  // namespace cellflow
