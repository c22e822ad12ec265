#include "tasks/lib/bus/checkpoint.hpp"

#include <fcntl.h>
#include <unistd.h>

#include <cstring>

#include "proto/codec.hpp"

namespace cellflow {

std::string encode_counts(const Health& health) {
    std::string bytes;
    encode(Health{.restarts = health.restarts,
                  .rows = health.rows,
                  .uncertain_rows = health.uncertain_rows,
                  .bad_rows = health.bad_rows,
                  .lost_frames = health.lost_frames,
                  .malformed_frames = health.malformed_frames,
                  .sequences = health.sequences},
           bytes);
    return bytes;
}

Checkpoint::Checkpoint(const std::string& file) : file_(open(file.c_str(), O_RDWR | O_CLOEXEC), file) {}

/// The file holds the length of the encoded counts, and then those.
std::optional<Health> Checkpoint::read() const {
    std::uint32_t length = 0;
    if (!file_.is_open() || file_.read_at(0, reinterpret_cast<char*>(&length), sizeof length) == 0) return std::nullopt;
    std::string bytes(std::min<std::size_t>(length, max_frame_bytes), 0);
    file_.read_at(sizeof length, bytes.data(), bytes.size());
    try {
        Health health;
        decode(bytes, health);
        return health;
    } catch (const MalformedMessage&) {
        return std::nullopt;
    }
}

void Checkpoint::write(const Health& health, Instant now) {
    next_ = now + std::chrono::milliseconds(5);
    if (pending_ != written_) {
        const auto length = static_cast<std::uint32_t>(pending_.size());
        const std::string bytes = std::string(reinterpret_cast<const char*>(&length), sizeof length) + pending_;
        if (pwrite(file_.number(), bytes.data(), bytes.size(), 0) > 0) written_ = pending_;
    }
    pending_ = encode_counts(health);
}

}  // namespace cellflow
