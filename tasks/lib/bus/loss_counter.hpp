#pragma once

#include <cstdint>
#include <functional>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "proto/alarm.hpp"
#include "tasks/lib/os/clock.hpp"

namespace cellflow {

/// Reads each stream's sequence numbers: it counts lost frames, and notices two publishers of one stream.
class LossCounter {
public:
    /// Takes the sequence number of a frame, and returns how many frames of that stream were lost just before it.
    /// The first frame of a stream shows no loss, and neither does the number 0, which means "not numbered".
    /// A replay and a live source number their frames separately, so a change from one to the other shows no loss.
    std::uint64_t take(const std::string& stream, std::uint64_t sequence, bool replayed, Instant now);

    /// The number of the stream's last frame; 0 if none has arrived.
    std::uint64_t last_sequence(const std::string& stream) const;

    /// Counts on from `sequence`. Without a number, the stream's next frame shows no loss.
    void resume_from(const std::string& stream, std::optional<std::uint64_t> sequence);

    /// The alarms for the streams that the process of this name needs. Each ends some seconds after its last sign.
    std::vector<Alarm> alarms(const std::function<bool(const std::string& stream)>& is_needed,
                              const std::string& process, Instant now) const;

private:
    struct Stream {
        std::optional<std::uint64_t> sequence;
        bool replayed = false;
        bool is_resumed = false;  ///< `sequence` is from before this process was restarted

        /// Where the numbers stood before they last fell or jumped. If they go on from there, a second publisher
        /// exists.
        std::optional<std::uint64_t> other_sequence;
        unsigned switches = 0;
        Instant last_switch;
        Clock::duration switch_interval{};

        std::optional<Instant> last_loss;
    };

    static bool has_two_publishers(const Stream& stream, Instant now);

    std::map<std::string, Stream> streams_;
};

}  // namespace cellflow
