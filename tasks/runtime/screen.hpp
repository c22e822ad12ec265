#pragma once

#include <map>
#include <string>

#include "proto/frame.hpp"
#include "tasks/bus/connection.hpp"

namespace cellflow {

/// A frame that has passed the Screen.
struct Delivery {
    std::string stream;
    Frame frame;
    std::string_view bytes;  ///< as it was sent
    std::uint64_t lost = 0;  ///< frames of this stream that did not arrive before it
};

/// Lets through what the wire contract allows, and counts the jumps in each stream's sequence.
class Screen {
public:
    /// Throws MalformedMessage.
    void admit(const Connection::Packet& packet, Delivery& delivery);

    /// Before a stream is subscribed to again, since the frames in between were not lost.
    void forget(const std::string& stream) { sequences_.erase(stream); }

private:
    std::map<std::string, std::uint64_t, std::less<>> sequences_;
};

/// Unix time.
std::int64_t wall_clock_ns();

}  // namespace cellflow
