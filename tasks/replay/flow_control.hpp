#pragma once

#include <deque>

#include "plugins/registry/cell/cell.hpp"
#include "tasks/lib/bus/bus_client.hpp"

namespace cellflow {

/// Publishes a replay's frames no faster than the cell's tasks and recorders take them, so that none is lost.
///
/// It pings every few frames, and keeps the frames that are not yet answered for, with all the results that they will
/// cause, well under the hub's queue length. Every call throws if one of those processes dies or loses a frame.
class Escort {
public:
    /// Waits a few seconds for the cell to be running.
    Escort(const MeetingPlace& place, const Cell& cell);

    void publish(const std::string& stream, const Frame& frame);

    /// Returns early on a request to stop.
    void wait_until(Clock::time_point time);

    /// Returns once every result of what was published has been computed and recorded.
    void see_through();

private:
    struct Consumer {
        std::string name;
        Health at_start;
    };
    struct Ping {
        std::uint64_t number = 0;
        std::uint64_t frames = 0;
    };

    void ping();
    void listen(std::chrono::milliseconds patience);
    void check(const Consumer& consumer) const;

    Member member_;
    std::vector<Consumer> consumers_;
    std::uint64_t window_;
    std::size_t longest_chain_ = 0;

    std::uint64_t frames_sent_ = 0;
    std::uint64_t frames_pinged_ = 0;
    std::uint64_t frames_taken_ = 0;
    std::deque<Ping> unanswered_;
    Clock::time_point last_ping_;
    Clock::time_point last_progress_;
    Clock::time_point last_listen_;
};

}  // namespace cellflow
