#pragma once

#include <cstdint>
#include <map>
#include <string>
#include <vector>

namespace cellflow {

/// The message of health.proto as a plain value. Its fields are explained there.
struct Health {
    std::string name;
    std::int32_t pid = 0;
    std::string state;
    std::uint32_t restarts = 0;
    std::string ping;
    std::uint64_t cell_fingerprint = 0;
    std::uint64_t rows = 0;
    std::uint64_t uncertain_rows = 0;
    std::uint64_t bad_rows = 0;
    std::uint64_t lost_frames = 0;
    std::uint64_t malformed_frames = 0;
    double lag_seconds = 0;
    std::vector<std::string> silent_inputs;
    std::vector<std::string> alarms;
    std::string address;
    std::map<std::string, std::uint64_t> sequences;
};

}  // namespace cellflow
