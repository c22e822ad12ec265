#include "tasks/lib/formats/mcap/compression.hpp"

#include <fmt/format.h>
#include <lz4frame.h>
#include <zlib.h>
#include <zstd.h>

#include <memory>

#include "conversions/error.hpp"
#include "conversions/text.hpp"
#include "tasks/lib/formats/mcap/records.hpp"

namespace cellflow::mcap {
namespace {

/// The zstd level is low, because higher levels barely compress measured values any further.
constexpr int zstd_level = 1;

bool unpack_lz4(std::string_view packed, std::string& plain) {
    LZ4F_dctx* context = nullptr;
    if (LZ4F_isError(LZ4F_createDecompressionContext(&context, LZ4F_VERSION)) != 0) throw std::bad_alloc();
    const std::unique_ptr<LZ4F_dctx, decltype(&LZ4F_freeDecompressionContext)> owner(context,
                                                                                     LZ4F_freeDecompressionContext);
    std::size_t done = 0;
    while (!packed.empty()) {
        std::size_t taken = packed.size();
        std::size_t given = plain.size() - done;
        const std::size_t result =
            LZ4F_decompress(context, plain.data() + done, &given, packed.data(), &taken, nullptr);
        if (LZ4F_isError(result) != 0 || taken + given == 0) return false;
        packed.remove_prefix(taken);
        done += given;
    }
    return done == plain.size();
}

bool unpack(std::string_view method, std::string_view packed, std::string& plain) {
    if (method == zstd)
        return ZSTD_decompress(plain.data(), plain.size(), packed.data(), packed.size()) == plain.size();
    if (method == lz4) return unpack_lz4(packed, plain);
    if (method != uncompressed) throw Damage(fmt::format("unknown compression '{}'", printable(method.substr(0, 20))));
    return packed.size() == plain.size() && packed.copy(plain.data(), plain.size()) == plain.size();
}

}  // namespace

void compress(std::string_view method, std::string_view plain, std::string& packed) {
    if (method == zstd) {
        packed.resize(ZSTD_compressBound(plain.size()));
        const std::size_t size = ZSTD_compress(packed.data(), packed.size(), plain.data(), plain.size(), zstd_level);
        if (ZSTD_isError(size) != 0) fail("zstd: {}", ZSTD_getErrorName(size));
        packed.resize(size);
    } else if (method == lz4) {
        packed.resize(LZ4F_compressFrameBound(plain.size(), nullptr));
        const std::size_t size = LZ4F_compressFrame(packed.data(), packed.size(), plain.data(), plain.size(), nullptr);
        if (LZ4F_isError(size) != 0) fail("lz4: {}", LZ4F_getErrorName(size));
        packed.resize(size);
    } else {
        packed = plain;
    }
}

void decompress(std::string_view method, std::string_view packed, std::uint64_t size, std::string& plain) {
    if (size > max_record_bytes) {
        throw Damage(fmt::format("a chunk claims {} bytes, and the limit is {}", size, max_record_bytes));
    }
    plain.resize(size);
    if (!unpack(method, packed, plain)) throw Damage("a chunk does not decompress");
}

std::uint32_t checksum(std::string_view bytes, std::uint32_t before) {
    // Empty bytes may have a null pointer, for which zlib would return the initial CRC instead of `before`.
    if (bytes.empty()) return before;
    return static_cast<std::uint32_t>(crc32_z(before, reinterpret_cast<const Bytef*>(bytes.data()), bytes.size()));
}

}  // namespace cellflow::mcap
