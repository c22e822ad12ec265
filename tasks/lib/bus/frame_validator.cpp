#include "tasks/lib/bus/frame_validator.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "conversions/text.hpp"
#include "proto/codec.hpp"

namespace cellflow {

void FrameValidator::decode_packet(const Packet& packet, std::int64_t wall_ns, ReceivedFrame& received) {
    constexpr std::int64_t year_ns = 366 * 86'400'000'000'000;
    if (packet.parts != 2) throw MalformedMessage(fmt::format("{} parts in place of 2", packet.parts));
    const std::string_view topic = packet.topic;
    if (topic.size() < 2 || topic.size() > longest_name || topic.find('/') != topic.size() - 1) {
        throw MalformedMessage("a topic is a stream's name and one '/'");
    }
    received.stream = topic.substr(0, topic.size() - 1);
    received.bytes = packet.body;
    Frame& frame = received.frame;
    decode(packet.body, frame);
    if (!frame.replayed && frame.rows() > 0 && std::ranges::max(frame.time_ns) > wall_ns + year_ns) {
        throw MalformedMessage("a time more than a year in the future");
    }
    if (!column_counts_.contains(received.stream)) {
        if (printable(received.stream) != received.stream) throw MalformedMessage("a topic that is not printable");
        if (column_counts_.size() >= max_streams)
            throw MalformedMessage(fmt::format("more than {} streams", max_streams));
    }
    // The names are compared only when the number of columns changes. The engine checks every column that it uses.
    received.oddity.clear();
    if (std::exchange(column_counts_[received.stream], frame.columns.size()) == frame.columns.size()) return;
    std::vector<std::string> names = names_of(frame.columns);
    std::ranges::sort(names);
    if (const auto twice = std::ranges::adjacent_find(names); twice != names.end())
        received.oddity = fmt::format("{}.{}: two columns of one frame have this name", received.stream, *twice);
}

}  // namespace cellflow
