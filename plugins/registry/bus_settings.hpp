#pragma once

#include <filesystem>
#include <string>
#include <vector>

namespace cellflow {

/// A cell file's `[bus]`. With no endpoints, the cell meets on ipc sockets of its own.
struct BusSettings {
    std::string publish;
    std::string subscribe;
    bool insecure = false;

    // CURVE, which `hub_key` turns on. Public keys are in Z85; secret ones stay in their files.
    std::string hub_key;
    std::vector<std::string> allowed_keys;
    std::filesystem::path hub_key_file;
    std::filesystem::path client_key_file;

    int hub_memory_mb = 128;

    friend bool operator==(const BusSettings&, const BusSettings&) = default;
};

}  // namespace cellflow
