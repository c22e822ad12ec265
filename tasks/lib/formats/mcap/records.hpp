#pragma once

#include <cstdint>
#include <map>
#include <stdexcept>
#include <string>
#include <string_view>

/// The MCAP container format (mcap.dev), whatever its messages hold.
namespace cellflow::mcap {

inline constexpr std::string_view magic = "\x89MCAP0\r\n";

/// A record's opcode and length.
inline constexpr std::size_t framing_bytes = 9;

/// Of any one record, and of a chunk once decompressed.
inline constexpr std::size_t most_record_bytes = 64 << 20;

enum class Opcode : std::uint8_t {
    header = 1,
    footer,
    schema,
    channel,
    message,
    chunk,
    message_index,
    chunk_index,
    attachment,
    attachment_index,
    statistics,
    metadata,
    metadata_index,
    summary_offset,
    data_end
};

struct Schema {
    std::string name;
    std::string encoding;
    std::string data;
};

struct Channel {
    std::uint16_t schema = 0;  ///< 0 for none
    std::string topic;
    std::string encoding;
};

struct Message {
    std::uint16_t channel = 0;
    std::uint32_t sequence = 0;
    std::uint64_t log_time = 0;
    std::string_view payload;
};

struct Attachment {
    std::uint64_t log_time = 0;
    std::string_view name;
    std::string_view media_type;
    std::string_view data;
};

struct Metadata {
    std::string name;
    std::map<std::string, std::string> values;
};

/// Bytes that are not what the format says. The message is the reason.
class Damage : public std::runtime_error {
public:
    using std::runtime_error::runtime_error;
};

}  // namespace cellflow::mcap
