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
    /// A replay and a live source number their frames separately, so a change from one to the other shows no loss.
    std::uint64_t take(const std::string& stream, std::uint64_t sequence, bool replayed) {
        if (sequence == 0) return 0;
        Last& last = last_frames_[stream];
        const bool follows = last.sequence && replayed == last.replayed && sequence > *last.sequence;
        const std::uint64_t lost = follows ? sequence - *last.sequence - 1 : 0;
        last = {sequence, replayed};
        return lost;
    }

    /// The number of the stream's last frame; 0 if none has arrived.
    std::uint64_t last_sequence(const std::string& stream) const {
        const auto found = last_frames_.find(stream);
        return found == last_frames_.end() ? 0 : found->second.sequence.value_or(0);
    }

    /// Counts on from `sequence`. Without a number, the stream's next frame shows no loss.
    void resume_from(const std::string& stream, std::optional<std::uint64_t> sequence) {
        last_frames_[stream] = {sequence};
    }

private:
    struct Last {
        std::optional<std::uint64_t> sequence;
        bool replayed = false;
    };

    std::map<std::string, Last> last_frames_;
};

}  // namespace cellflow
