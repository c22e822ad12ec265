#pragma once

#include <algorithm>
#include <array>
#include <chrono>
#include <optional>
#include <string_view>

#include "plugins/protocols/socket.hpp"
#include "plugins/registry/link/port.hpp"
#include "tasks/lib/os/clock.hpp"
#include "tasks/lib/os/wakeup.hpp"

namespace cellflow {

/// Thrown out of a wait when the process is to stop.
struct Interrupted {};

/// Waits until the descriptor is ready for `events`, or the deadline has passed. Returns whether it is ready.
/// Throws Interrupted once `stop` is signalled.
bool wait_for(int descriptor, short events, Instant deadline, const Wakeup& stop);

/// A real serial line or TCP connection.
class SystemPort final : public Port {
public:
    explicit SystemPort(const Wakeup& stop) : stop_(stop) {}

    /// The first request waits for `connect_pause`.
    void open(const Endpoint& endpoint, Clock::duration timeout, Clock::duration connect_pause);
    void close() { socket_ = Socket(); }
    /// Whether the other end has closed a TCP connection while it was idle.
    bool was_closed_by_peer() const;

    /// The requests from now on belong to one poll, with this timeout and this pause after each reply.
    void begin_poll(Clock::duration timeout, Clock::duration pause);
    /// Returns the time of the poll's first request, if it has made one. The next request waits for at least `rest`.
    std::optional<Instant> end_poll(Clock::duration rest);

    std::string_view receive() override;
    std::string_view receive_if_any() override;
    void begin_request(std::size_t bytes_on_wire) override;
    void write(std::string_view bytes) override;
    void wait_for_reply() override;
    std::chrono::nanoseconds time_left() const override { return deadline_ - Clock::now(); }
    int descriptor() const override { return socket_.descriptor(); }

private:
    std::string_view read_available();
    void wait_for_silence();
    void delay_next_request(Clock::duration delay) { next_request_ = std::max(next_request_, Clock::now() + delay); }
    /// The silence that ends a frame.
    Clock::duration frame_gap() const;
    Clock::duration pause_after_reply() const;

    const Wakeup& stop_;
    Socket socket_;
    Clock::duration character_time_{};  ///< 0 on TCP
    Clock::duration timeout_{};
    Clock::duration pause_{};
    Instant next_request_;
    Instant deadline_;
    std::optional<Instant> first_request_;
    std::array<char, 4096> buffer_{};
};

}  // namespace cellflow
