#pragma once

#include <string_view>

namespace cellflow {

/// A message as it arrived from the hub, before any check.
struct Packet {
    std::string_view topic;
    std::string_view body;
    std::size_t parts = 0;  ///< a valid message has two: the topic and the body
};

/// The sending side of a connection to the hub. Connection implements it with ZeroMQ, and the unit tests implement it
/// in memory. Streams are named here without the slash that ends their topics.
class Transport {
public:
    virtual ~Transport() = default;

    /// The empty name means every stream.
    virtual void subscribe(std::string_view stream) = 0;
    virtual void unsubscribe(std::string_view stream) = 0;

    /// Never blocks. A message that the hub cannot take is lost, and shows as a jump in the stream's sequence numbers.
    virtual void send(std::string_view stream, std::string_view body) = 0;
};

}  // namespace cellflow
