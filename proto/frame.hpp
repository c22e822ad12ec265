#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

/// The messages of frame.proto as plain values, so that only the codec needs Protobuf. Their fields are explained
/// there.
namespace cellflow {

struct Column {
    std::string name;
    std::string unit;
    std::vector<double> values;
    std::vector<std::uint32_t> flags;

    std::uint32_t flags_at(std::size_t row) const { return flags.empty() ? 0 : flags[row]; }
};

struct Fault {
    std::string input;
    std::vector<std::uint32_t> flags;
};

struct Event {
    enum class Kind { none, silent, started, reset, reload, replay, lost, alarm, alarms_cleared };
    Kind kind = Kind::none;
    std::string subject;
    std::string text;
    std::vector<double> numbers;
};

struct Frame {
    std::uint64_t sequence = 0;
    std::vector<std::int64_t> time_ns;
    std::vector<Column> columns;
    bool dates = false;
    bool end = false;
    bool replayed = false;
    bool restart = false;
    std::int64_t complete_until_ns = 0;
    std::vector<Fault> faults;
    Event event;

    std::size_t rows() const { return time_ns.size(); }
};

/// A frame and the stream that it belongs to.
struct Message {
    std::string stream;
    Frame frame;
};

/// The stream that carries events.
inline constexpr std::string_view event_stream = "_event";

/// Limits far above real use. A frame beyond one is malformed.
inline constexpr std::size_t max_frame_bytes = 16 << 20;
inline constexpr std::size_t max_columns = 4096;
inline constexpr std::size_t max_streams = 4096;
inline constexpr std::size_t longest_name = 1024;
/// About 146 years either side of zero, so that the difference of two times never overflows.
inline constexpr std::int64_t latest_time_ns = (std::int64_t{1} << 62) - 1;

constexpr double to_seconds(std::int64_t nanoseconds) { return static_cast<double>(nanoseconds) / 1e9; }

}  // namespace cellflow
