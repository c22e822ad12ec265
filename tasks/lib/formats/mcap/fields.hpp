#pragma once

#include <bit>
#include <concepts>
#include <cstring>
#include <string>
#include <string_view>

#include "tasks/lib/formats/mcap/records.hpp"

/// The fields of MCAP records are packed little-endian integers, and byte strings that follow their length.
namespace cellflow::mcap {

static_assert(std::endian::native == std::endian::little);

/// Bytes that follow a 32-bit count: a string, a map or a list.
struct Counted {
    std::string_view bytes;
};

inline void put_field(std::string& out, std::unsigned_integral auto value) {
    out.append(reinterpret_cast<const char*>(&value), sizeof value);
}
inline void put_field(std::string& out, Opcode opcode) { out += static_cast<char>(opcode); }
inline void put_field(std::string& out, std::string_view bytes) { out += bytes; }
inline void put_field(std::string& out, Counted field) {
    put_field(out, static_cast<std::uint32_t>(field.bytes.size()));
    out += field.bytes;
}

/// Appends each field. An integer takes the width of its type.
template <typename... Fields>
void put(std::string& out, const Fields&... fields) {
    (put_field(out, fields), ...);
}

template <typename... Fields>
void put_record(std::string& out, Opcode opcode, const Fields&... fields) {
    const std::size_t body = out.size() + framing_bytes;
    put(out, opcode, std::uint64_t{0}, fields...);
    const std::uint64_t length = out.size() - body;
    std::memcpy(&out[body - sizeof length], &length, sizeof length);
}

/// Reads fields from the front of a byte string. Throws Damage if too few bytes remain for a field.
class FieldReader {
public:
    explicit FieldReader(std::string_view bytes = {}) : rest_(bytes) {}

    std::string_view rest() const { return rest_; }

    std::string_view bytes(std::uint64_t count) {
        if (count > rest_.size()) throw Damage("a field runs past the end of its record");
        const std::string_view taken = rest_.substr(0, count);
        rest_.remove_prefix(count);
        return taken;
    }

    template <typename Integer>
    Integer integer() {
        Integer value;
        std::memcpy(&value, bytes(sizeof value).data(), sizeof value);
        return value;
    }

    std::string_view counted() { return bytes(integer<std::uint32_t>()); }
    std::string_view long_counted() { return bytes(integer<std::uint64_t>()); }

private:
    std::string_view rest_;
};

}  // namespace cellflow::mcap
