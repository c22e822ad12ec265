#pragma once

#include <filesystem>
#include <string>

namespace cellflow {

/// A CURVE key pair, in Z85.
struct KeyPair {
    std::string public_key;
    std::string secret_key;
};

/// Makes a pair and writes it to a new file that only this user can read. Returns the public key.
std::string generate_key_file(const std::filesystem::path& file);

/// Throws InputError if the file is not a key file, or if other users could read it.
KeyPair read_key_file(const std::filesystem::path& file);

}  // namespace cellflow
