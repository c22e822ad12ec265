#pragma once

#include <zmq.hpp>

#include <atomic>
#include <deque>
#include <vector>

#include "tasks/hub/stall_guard.hpp"
#include "tasks/hub/start_gate.hpp"
#include "tasks/lib/bus/queued_bytes.hpp"
#include "tasks/lib/os/log.hpp"

namespace cellflow {

/// The hub's work: it passes messages on in one order, numbers the events, and keeps its queues within a limit in
/// bytes.
class Relay {
public:
    Relay(zmq::context_t& context, zmq::socket_t& from_publishers, zmq::socket_t& to_subscribers, QueuedBytes& queued,
          std::size_t max_bytes);

    /// Waits a moment for one message, and passes it on or holds it.
    void step();

    /// Any thread may call this.
    void set_passing(Passing passing) { wanted_passing_ = passing; }

private:
    using Parts = std::vector<zmq::message_t>;

    bool receive();
    static bool may_pass(const Parts& parts, Passing passing);
    void send(Parts& parts);
    void release_held();
    void limit_queues();

    zmq::socket_t& from_publishers_;
    zmq::socket_t& to_subscribers_;
    QueuedBytes& queued_;
    std::size_t max_bytes_;
    StallGuard stall_guard_;
    std::size_t next_look_bytes_ = 0;
    Instant next_look_;

    std::atomic<Passing> wanted_passing_ = Passing::protocol;
    Passing passing_ = Passing::protocol;
    Passing released_ = Passing::protocol;  ///< what has been let out of `held_`
    std::deque<Parts> held_;

    Parts parts_;
    std::uint64_t events_ = 0;
    log::Throttle stall_log_;
};

}  // namespace cellflow
