#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cstdint>
#include <cstring>
#include <span>
#include <string>
#include <string_view>

#include "conversions/error.hpp"
#include "tasks/lib/os/byte_source.hpp"

namespace cellflow {

/// Reads any part of a file. A few pages are cached, so that many small reads cost few system calls.
class BinaryFile {
public:
    explicit BinaryFile(ByteSource source) : source_(std::move(source).as_seekable()) {}

    const std::string& name() const { return source_.name(); }
    std::uint64_t size() const { return source_.size(); }
    bool contains(std::uint64_t offset, std::uint64_t count) const {
        return offset <= size() && count <= size() - offset;
    }

    /// The bytes are valid until the next call. Throws InputError if the file ends before them.
    std::string_view at(std::uint64_t offset, std::uint64_t count);

private:
    struct Page {
        std::uint64_t offset = 0;
        std::string bytes;
    };

    ByteSource source_;
    std::array<Page, 4> pages_;
    std::size_t next_page_ = 0;
};

/// The number at `offset`; 0 if the bytes end before it does.
template <typename Number>
Number number_at(std::string_view bytes, std::size_t offset, bool is_big_endian = false) {
    static_assert(std::endian::native == std::endian::little);
    std::array<char, sizeof(Number)> own{};
    if (offset <= bytes.size() && sizeof(Number) <= bytes.size() - offset)
        std::memcpy(own.data(), bytes.data() + offset, sizeof(Number));
    if (is_big_endian) std::ranges::reverse(own);
    return std::bit_cast<Number>(own);
}

/// How a number lies in a record.
struct NumberLayout {
    enum class Kind { unsigned_integer, signed_integer, floating };

    Kind kind = Kind::unsigned_integer;
    std::uint64_t byte_offset = 0;
    unsigned bit_offset = 0;  ///< under 8
    std::uint64_t bits = 8;
    bool is_big_endian = false;

    std::uint64_t bytes() const { return (bit_offset + bits + 7) / 8; }
    bool is_readable() const {
        return kind == Kind::floating ? bit_offset == 0 && (bits == 32 || bits == 64)
                                      : bits >= 1 && bits <= 64 && bit_offset < 8;
    }

    /// Reads one number from each record. The records lie `stride` bytes apart.
    void read(const char* records, std::size_t stride, std::span<double> numbers) const;
};

}  // namespace cellflow
