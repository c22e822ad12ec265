#pragma once

#include <cstdint>
#include <string>
#include <string_view>

namespace cellflow::mcap {

/// The compression methods, spelled as a chunk record names them.
inline constexpr std::string_view uncompressed = "";
inline constexpr std::string_view zstd = "zstd";
inline constexpr std::string_view lz4 = "lz4";

/// Compresses `plain` with `method`, and overwrites `packed` with the result.
void compress(std::string_view method, std::string_view plain, std::string& packed);

/// Decompresses `packed`, and overwrites `plain` with the result. Throws Damage if the method is unknown, if `size`
/// exceeds `max_record_bytes`, or if the result does not have exactly `size` bytes.
void decompress(std::string_view method, std::string_view packed, std::uint64_t size, std::string& plain);

/// Returns zlib's CRC-32 of `bytes`. To continue a CRC, pass the CRC of the earlier bytes as `before`.
std::uint32_t checksum(std::string_view bytes, std::uint32_t before = 0);

}  // namespace cellflow::mcap
