#pragma once

#include <functional>
#include <utility>

#include "plugins/registry/link/endpoint.hpp"

namespace cellflow {

/// Owns the descriptor of a socket or a serial port.
class Socket {
public:
    explicit Socket(int descriptor = -1) : descriptor_(descriptor) {}
    Socket(Socket&& other) noexcept : descriptor_(std::exchange(other.descriptor_, -1)) {}
    Socket& operator=(Socket&& other) noexcept;
    ~Socket();

    int descriptor() const { return descriptor_; }
    bool is_open() const { return descriptor_ >= 0; }

private:
    int descriptor_;
};

/// Both give a socket that does not block, and throw a LinkError. `wait_until_writable` throws when it gives up.
Socket listen_on(const Endpoint& endpoint);
Socket connect_to(const Endpoint& endpoint, const std::function<void(int descriptor)>& wait_until_writable);

/// Returns a socket that is not open if no client waits.
Socket accept_client(const Socket& listener);

}  // namespace cellflow
