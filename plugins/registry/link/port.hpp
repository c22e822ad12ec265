#pragma once

#include <any>
#include <chrono>
#include <functional>
#include <string>
#include <string_view>

#include "plugins/registry/link/link_error.hpp"

namespace cellflow {

/// An open serial line or TCP connection, as a source sees it. Every call that fails throws a LinkError.
class Port {
public:
    virtual ~Port() = default;

    /// Keeps the pause between requests, discards any old input, sends the request, and starts the timeout.
    /// On a serial line, the timeout is extended by the time that the request and `reply_size` bytes take.
    void send(std::string_view request, std::size_t reply_size = 0) {
        begin_request(request.size() + reply_size);
        write(request);
    }
    /// Returns the next bytes of the reply, which are valid until the next call. Throws once the timeout has passed.
    virtual std::string_view receive() = 0;
    /// For a source that streams: returns the next bytes, or nothing after a short wait.
    virtual std::string_view receive_if_any() = 0;

    /// These five serve a protocol library that reads and writes the descriptor itself.
    virtual void begin_request(std::size_t bytes_on_wire) = 0;
    virtual void write(std::string_view bytes) = 0;
    virtual void wait_for_reply() = 0;
    virtual std::chrono::nanoseconds time_left() const = 0;
    virtual int descriptor() const = 0;

    /// What the sources on this line remember together, such as requests that were never answered. It outlasts a
    /// reconnection. All sources on one line have the same type.
    template <typename State>
    State& shared_state() {
        if (std::any_cast<State>(&shared_state_) == nullptr) shared_state_ = State{};
        return *std::any_cast<State>(&shared_state_);
    }

    /// Receives what `cellflow probe` shows: the bytes, and how they were understood. It is empty in a running cell.
    std::function<void(std::string_view label, const std::string& text)> explain;

private:
    std::any shared_state_;
};

}  // namespace cellflow
