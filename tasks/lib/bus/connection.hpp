#pragma once

#include <chrono>
#include <memory>
#include <optional>

#include "tasks/lib/bus/cell_address.hpp"
#include "tasks/lib/bus/transport.hpp"

namespace cellflow {

/// How many messages the hub queues for one subscriber. Beyond that, a slow subscriber loses its own messages, and
/// delays no other process.
inline constexpr int hub_queue_length = 20'000;

/// How many messages a process takes in ahead of its work. The queue is short, so that a backlog stays in the hub,
/// which limits it in bytes.
inline constexpr int receive_queue_length = 64;

/// A ZeroMQ publisher and subscriber, both connected to a cell's hub. The sockets reconnect by themselves, so the hub
/// may start later, or restart.
class Connection final : public Transport {
public:
    explicit Connection(const CellAddress& address);
    ~Connection() override;

    void subscribe(std::string_view stream) override;
    void unsubscribe(std::string_view stream) override;
    void send(std::string_view stream, std::string_view body) override;

    /// Replaces the sockets that cannot reconnect by themselves. Call this when the hub has long been silent.
    void reconnect();

    /// Returns nothing if the timeout passes or a signal arrives. The packet is valid until the next call.
    std::optional<Packet> receive(std::chrono::milliseconds timeout);

    /// From now on, `receive` also returns when this descriptor is readable.
    void wake_on(int descriptor);

private:
    struct State;
    std::unique_ptr<State> state_;
};

}  // namespace cellflow
