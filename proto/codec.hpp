#pragma once

#include <stdexcept>
#include <string>
#include <string_view>

#include "proto/frame.hpp"
#include "proto/health.hpp"

namespace cellflow {

/// Bytes that are not what the wire contract says. The message is the reason.
class MalformedMessage : public std::runtime_error {
public:
    using std::runtime_error::runtime_error;
};

/// Each overwrites its second argument and reuses that one's memory. Names and units must be UTF-8.
void encode(const Frame& frame, std::string& bytes);
void encode(const Health& health, std::string& bytes);

/// Throws MalformedMessage. A frame that decodes is within the limits, and each column has a value for every row.
/// A column's name or unit that is not UTF-8 is read as Latin-1.
void decode(std::string_view bytes, Frame& frame);
void decode(std::string_view bytes, Health& health);

/// Gives an encoded frame a sequence number, without decoding it. In Protobuf, a later value of a field replaces an
/// earlier value.
void append_sequence(std::string& frame, std::uint64_t sequence);

/// For a recording: Frame's full name, and the serialised FileDescriptorSet that defines it.
inline constexpr std::string_view frame_schema_name = "cellflow.v1.Frame";
std::string frame_schema();

}  // namespace cellflow
