#include "plugins/protocols/socket.hpp"

#include <fmt/format.h>
#include <netdb.h>
#include <netinet/in.h>
#include <netinet/tcp.h>
#include <sys/socket.h>
#include <unistd.h>

#include <cerrno>
#include <cstring>
#include <memory>

#include "conversions/text.hpp"
#include "plugins/registry/link/link_error.hpp"

namespace cellflow {
namespace {

void switch_on(const Socket& socket, int level, int option) {
    const int on = 1;
    setsockopt(socket.descriptor(), level, option, &on, sizeof on);
}

/// Tries each address of the endpoint's host. `use` returns 0, or the system's error number.
Socket first_usable(const Endpoint& endpoint, const std::function<int(const Socket&, const addrinfo&)>& use) {
    const addrinfo hints{.ai_flags = AI_NUMERICSERV, .ai_socktype = SOCK_STREAM};
    addrinfo* found = nullptr;
    if (const int error = getaddrinfo(endpoint.host.c_str(), std::to_string(endpoint.port).c_str(), &hints, &found);
        error != 0)
        throw LinkError(LinkError::Kind::disconnected,
                        fmt::format("cannot find the host '{}': {}", endpoint.host, gai_strerror(error)));
    const std::unique_ptr<addrinfo, void (*)(addrinfo*)> addresses(found, freeaddrinfo);
    int error = 0;
    for (const addrinfo* address = found; address != nullptr; address = address->ai_next) {
        Socket socket(::socket(address->ai_family, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0));
        error = socket.is_open() ? use(socket, *address) : errno;
        if (error == 0) return socket;
    }
    throw LinkError(LinkError::Kind::disconnected, lowered(std::strerror(error)));
}

}  // namespace

Socket& Socket::operator=(Socket&& other) noexcept {
    std::swap(descriptor_, other.descriptor_);
    return *this;
}

Socket::~Socket() {
    if (is_open()) close(descriptor_);
}

Socket listen_on(const Endpoint& endpoint) {
    return first_usable(endpoint, [](const Socket& socket, const addrinfo& address) {
        switch_on(socket, SOL_SOCKET, SO_REUSEADDR);
        return bind(socket.descriptor(), address.ai_addr, address.ai_addrlen) == 0 &&
                       listen(socket.descriptor(), SOMAXCONN) == 0
                   ? 0
                   : errno;
    });
}

Socket connect_to(const Endpoint& endpoint, const std::function<void(int descriptor)>& wait_until_writable) {
    return first_usable(endpoint, [&](const Socket& socket, const addrinfo& address) {
        switch_on(socket, IPPROTO_TCP, TCP_NODELAY);
        if (connect(socket.descriptor(), address.ai_addr, address.ai_addrlen) != 0 && errno != EINPROGRESS)
            return errno;
        wait_until_writable(socket.descriptor());
        int error = 0;
        socklen_t size = sizeof error;
        return getsockopt(socket.descriptor(), SOL_SOCKET, SO_ERROR, &error, &size) == 0 ? error : errno;
    });
}

Socket accept_client(const Socket& listener) {
    Socket client(accept4(listener.descriptor(), nullptr, nullptr, SOCK_NONBLOCK | SOCK_CLOEXEC));
    if (client.is_open()) switch_on(client, IPPROTO_TCP, TCP_NODELAY);
    return client;
}

}  // namespace cellflow
