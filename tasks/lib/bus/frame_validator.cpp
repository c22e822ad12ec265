#include "tasks/lib/bus/frame_validator.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "conversions/text.hpp"
#include "proto/codec.hpp"

namespace cellflow {
namespace {

constexpr std::int64_t year_ns = 366 * 86'400'000'000'000;

}  // namespace

std::int64_t wall_clock_ns() {
    return std::chrono::nanoseconds(std::chrono::system_clock::now().time_since_epoch()).count();
}

void Screen::admit(const Connection::Packet& packet, Delivery& delivery) {
    if (packet.parts != 2) throw MalformedMessage(fmt::format("{} parts in place of 2", packet.parts));
    const std::string_view topic = packet.topic;
    if (topic.size() < 2 || topic.size() > longest_name || topic.find('/') != topic.size() - 1) {
        throw MalformedMessage("a topic is a stream's name and one '/'");
    }
    delivery.stream = topic.substr(0, topic.size() - 1);
    delivery.bytes = packet.body;
    Frame& frame = delivery.frame;
    decode(packet.body, frame);
    if (!frame.replayed && frame.rows() > 0 && std::ranges::max(frame.time_ns) > wall_clock_ns() + year_ns) {
        throw MalformedMessage("a time more than a year in the future");
    }
    auto known = sequences_.find(delivery.stream);
    if (known == sequences_.end()) {
        if (printable(delivery.stream) != delivery.stream) throw MalformedMessage("a topic that is not printable");
        if (sequences_.size() >= most_streams)
            throw MalformedMessage(fmt::format("more than {} streams", most_streams));
        known = sequences_.emplace(delivery.stream, std::nullopt).first;
    }
    std::optional<std::uint64_t>& last = known->second;
    delivery.lost = last && frame.sequence > *last ? frame.sequence - *last - 1 : 0;
    if (frame.sequence != 0) last = frame.sequence;
}

}  // namespace cellflow
