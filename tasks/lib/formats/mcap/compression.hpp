#pragma once

#include <cstdint>
#include <string>
#include <string_view>

namespace cellflow::mcap {

/// The methods, by their names in a chunk.
inline constexpr std::string_view uncompressed = "";
inline constexpr std::string_view zstd = "zstd";
inline constexpr std::string_view lz4 = "lz4";

/// Overwrites `packed`.
void compress(std::string_view method, std::string_view plain, std::string& packed);

/// Overwrites `plain`. Throws Damage unless the method is known and gives exactly `size` bytes, within the limit.
void decompress(std::string_view method, std::string_view packed, std::uint64_t size, std::string& plain);

/// zlib's CRC-32 of `bytes`, following on from that of the bytes before them.
std::uint32_t checksum(std::string_view bytes, std::uint32_t before = 0);

}  // namespace cellflow::mcap
