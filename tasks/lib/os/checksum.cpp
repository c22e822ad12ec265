#include "tasks/lib/os/checksum.hpp"

#include <fmt/format.h>
#include <sodium/crypto_hash_sha256.h>

#include <array>
#include <fstream>
#include <vector>

namespace cellflow {

std::optional<std::string> sha256_of(const std::filesystem::path& file) {
    std::error_code error;
    if (!std::filesystem::is_regular_file(file, error)) return std::nullopt;
    std::ifstream input(file, std::ios::binary);
    crypto_hash_sha256_state state;
    crypto_hash_sha256_init(&state);
    std::vector<char> buffer(std::size_t{1} << 16);
    while (input.read(buffer.data(), std::ssize(buffer)) || input.gcount() > 0)
        crypto_hash_sha256_update(&state, reinterpret_cast<const unsigned char*>(buffer.data()), input.gcount());
    if (input.bad() || !input.eof()) return std::nullopt;
    std::array<unsigned char, crypto_hash_sha256_BYTES> hash{};
    crypto_hash_sha256_final(&state, hash.data());
    return fmt::format("{:02x}", fmt::join(hash, ""));
}

}  // namespace cellflow
