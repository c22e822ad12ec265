#pragma once

#include <map>
#include <string>

#include "proto/frame.hpp"
#include "tasks/lib/bus/transport.hpp"

namespace cellflow {

/// A valid frame from the bus.
struct ReceivedFrame {
    std::string stream;
    Frame frame;
    std::string_view bytes;  ///< the frame as it was sent
    std::uint64_t lost = 0;  ///< how many frames of this stream were lost just before this frame
    std::string oddity;      ///< a breach of the contract that does not spoil the whole frame; empty if there is none
};

/// Decodes packets, and refuses those that break the wire contract.
class FrameValidator {
public:
    /// Fills in all of `received` but its `lost`. `wall_ns` is the Unix time now. Throws MalformedMessage.
    void decode_packet(const Packet& packet, std::int64_t wall_ns, ReceivedFrame& received);

private:
    std::map<std::string, std::size_t> column_counts_;  ///< of each stream's last frame
};

}  // namespace cellflow
