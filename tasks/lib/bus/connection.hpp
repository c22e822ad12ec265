#pragma once

#include <chrono>
#include <memory>
#include <optional>
#include <string_view>

#include "tasks/lib/bus/cell_address.hpp"

namespace cellflow {

/// A publisher and a subscriber, both connected to a cell's hub. They reconnect by themselves, so the hub may start
/// later or start again. Streams are named here without the slash that ends their topics.
class Connection {
public:
    /// Valid until the next `receive`.
    struct Packet {
        std::string_view topic;
        std::string_view body;
        std::size_t parts = 0;
    };

    explicit Connection(const MeetingPlace& place);
    ~Connection();

    /// The empty name is every stream.
    void subscribe(std::string_view stream);
    void unsubscribe(std::string_view stream);

    /// Never blocks. What the hub cannot take is lost, and shows as a jump in the stream's sequence.
    void send(std::string_view stream, std::string_view body);

    /// Nothing if the time runs out or a signal arrives.
    std::optional<Packet> receive(std::chrono::milliseconds patience);

private:
    struct State;
    std::unique_ptr<State> state_;
};

}  // namespace cellflow
