#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <string>

namespace cellflow {

/// Counts lost frames from the jumps in each stream's sequence numbers.
class LossCounter {
public:
    /// Takes the sequence number of a frame, and returns how many frames of that stream were lost just before it.
    /// The first frame of a stream shows no loss, and neither does the number 0, which means "not numbered".
    std::uint64_t take(const std::string& stream, std::uint64_t sequence) {
        if (sequence == 0) return 0;
        std::optional<std::uint64_t>& last = last_sequences_[stream];
        const std::uint64_t lost = last && sequence > *last ? sequence - *last - 1 : 0;
        last = sequence;
        return lost;
    }

    /// The number of the stream's last frame; 0 if none has arrived.
    std::uint64_t last_sequence(const std::string& stream) const {
        const auto found = last_sequences_.find(stream);
        return found == last_sequences_.end() ? 0 : found->second.value_or(0);
    }

    /// Counts on from `sequence`. Without a number, the stream's next frame shows no loss.
    void resume_from(const std::string& stream, std::optional<std::uint64_t> sequence) {
        last_sequences_[stream] = sequence;
    }

private:
    std::map<std::string, std::optional<std::uint64_t>> last_sequences_;
};

}  // namespace cellflow
