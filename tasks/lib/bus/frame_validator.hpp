#pragma once

#include <map>
#include <string>

#include "proto/frame.hpp"
#include "tasks/lib/bus/connection.hpp"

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

    /// The number of a stream's last frame. Where that is not known, the next frame is no jump, whatever its number.
    std::uint64_t sequence(const std::string& stream) const {
        return sequences_.contains(stream) ? sequences_.at(stream).value_or(0) : 0;
    }
    void set_sequence(const std::string& stream, std::optional<std::uint64_t> sequence) {
        sequences_[stream] = sequence;
    }

private:
    std::map<std::string, std::optional<std::uint64_t>, std::less<>> sequences_;
};

/// Unix time.
std::int64_t wall_clock_ns();

}  // namespace cellflow
