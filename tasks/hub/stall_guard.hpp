#pragma once

#include <zmq.hpp>

#include <map>

#include "tasks/lib/os/clock.hpp"

namespace cellflow {

/// Finds the subscriber that has stalled, and disconnects it, which frees its queue.
///
/// ZeroMQ does not say how long each subscriber's queue is. But the kernel says which connections cannot take more
/// bytes. The subscriber reconnects by itself when it runs again, and counts the frames that it has lost.
class StallGuard {
public:
    /// `socket` is the hub's socket to the subscribers. It must not be bound yet.
    StallGuard(zmq::context_t& context, zmq::socket_t& socket);

    /// Takes note of new connections, and of those that can take more bytes.
    void observe(Instant now);

    /// Disconnects the subscriber whose connection has been full for the longest time. Returns whether there was one.
    bool disconnect_slowest(Instant now);

private:
    zmq::socket_t monitor_;
    std::map<int, Instant> last_writable_;  ///< by file descriptor
};

}  // namespace cellflow
