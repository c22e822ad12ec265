#pragma once

#include <cstdint>
#include <map>
#include <stdexcept>
#include <string>
#include <string_view>

/// The definitions of the MCAP container format (mcap.dev), which do not depend on what the messages hold.
namespace cellflow::mcap {

inline constexpr std::string_view magic = "\x89MCAP0\r\n";

/// The bytes that a record's opcode and length take together.
inline constexpr std::size_t framing_bytes = 9;

/// The size limit for any one record, and for a chunk after decompression.
inline constexpr std::size_t max_record_bytes = 64 << 20;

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
    std::uint16_t schema = 0;  ///< the schema's id, or 0 if the channel has no schema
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

/// Thrown for bytes that do not follow the MCAP format. The exception's message gives the reason.
class Damage : public std::runtime_error {
public:
    using std::runtime_error::runtime_error;
};

}  // namespace cellflow::mcap
