#include "tasks/lib/bus/startup_info.hpp"

#include <fmt/format.h>

#include <charconv>
#include <cstdlib>

#include "proto/codec.hpp"
#include "tasks/lib/bus/checkpoint.hpp"

namespace cellflow {
namespace {

constexpr const char* copy_variable = "CELLFLOW_RUNNING_CELL";
constexpr const char* checkpoint_variable = "CELLFLOW_CHECKPOINT";
constexpr const char* run_variable = "CELLFLOW_RUN";
constexpr const char* clock_variable = "CELLFLOW_CLOCK_OFFSET";
constexpr const char* counts_variable = "CELLFLOW_COUNTS";

std::optional<StartupInfo> read_startup_info() {
    const char* copy = std::getenv(copy_variable);
    const char* counts = std::getenv(counts_variable);
    const char* checkpoint = std::getenv(checkpoint_variable);
    const char* run = std::getenv(run_variable);
    const char* clock = std::getenv(clock_variable);
    if (clock == nullptr || copy == nullptr || counts == nullptr || checkpoint == nullptr || run == nullptr)
        return std::nullopt;
    std::string bytes;
    for (std::string_view hex = counts; hex.size() >= 2; hex.remove_prefix(2)) {
        unsigned byte = 0;
        std::from_chars(hex.data(), hex.data() + 2, byte, 16);
        bytes += static_cast<char>(byte);
    }
    StartupInfo found{copy, checkpoint, run};
    decode(bytes, found.counts);
    found.clock_offset_ns = std::strtoll(clock, nullptr, 10);
    return found;
}

}  // namespace

std::vector<std::string> StartupInfo::environment() const {
    constexpr std::size_t max_sequences = 300;  // keeps the text under the kernel's limit for an environment variable
    Health kept = counts;
    if (counts.sequences.size() > max_sequences) kept.sequences.clear();
    const std::string bytes = encode_counts(kept);
    std::string hex;
    for (const char byte : bytes) hex += fmt::format("{:02x}", static_cast<unsigned char>(byte));
    return {fmt::format("{}={}", copy_variable, running_copy), fmt::format("{}={}", counts_variable, hex),
            fmt::format("{}={}", checkpoint_variable, checkpoint_file), fmt::format("{}={}", run_variable, run_id),
            fmt::format("{}={}", clock_variable, clock_offset_ns)};
}

const std::optional<StartupInfo>& startup_info() {
    static const std::optional<StartupInfo> given = read_startup_info();
    return given;
}

}  // namespace cellflow
