#include "tasks/hub/stall_guard.hpp"

#include <poll.h>
#include <sys/socket.h>
#include <zmq_addon.hpp>

#include <algorithm>
#include <cstring>

namespace cellflow {

StallGuard::StallGuard(zmq::context_t& context, zmq::socket_t& socket) : monitor_(context, zmq::socket_type::pair) {
    constexpr const char* endpoint = "inproc://subscribers";
    if (zmq_socket_monitor(socket.handle(), endpoint, ZMQ_EVENT_ACCEPTED | ZMQ_EVENT_DISCONNECTED) != 0)
        throw zmq::error_t();
    monitor_.set(zmq::sockopt::rcvhwm, 0);
    monitor_.connect(endpoint);
}

void StallGuard::observe(Instant now) {
    // A monitor's event begins with its kind in 16 bits, and the file descriptor in 32 bits.
    for (zmq::multipart_t event; event.recv(monitor_, ZMQ_DONTWAIT);) {
        std::uint16_t kind = 0;
        int descriptor = 0;
        std::memcpy(&kind, event[0].data(), sizeof kind);
        std::memcpy(&descriptor, event[0].data<char>() + sizeof kind, sizeof descriptor);
        if (kind == ZMQ_EVENT_ACCEPTED) last_writable_[descriptor] = now;
        if (kind == ZMQ_EVENT_DISCONNECTED) last_writable_.erase(descriptor);
    }
    for (auto& [descriptor, last_writable] : last_writable_) {
        pollfd connection{.fd = descriptor, .events = POLLOUT};
        if (poll(&connection, 1, 0) != 0) last_writable = now;
    }
}

bool StallGuard::disconnect_slowest(Instant now) {
    observe(now);
    const auto slowest = std::ranges::min_element(last_writable_, {}, [](const auto& entry) { return entry.second; });
    if (slowest == last_writable_.end() || slowest->second == now) return false;
    shutdown(slowest->first, SHUT_RDWR);
    last_writable_.erase(slowest);
    return true;
}

}  // namespace cellflow
