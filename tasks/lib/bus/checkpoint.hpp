#pragma once

#include <optional>
#include <string>

#include "proto/health.hpp"
#include "tasks/lib/os/clock.hpp"
#include "tasks/lib/os/descriptor.hpp"

namespace cellflow {

/// The counts and sequence numbers of a health report, encoded. A restarted process goes on from these.
std::string encode_counts(const Health& health);

/// Keeps a task's counts in a file that outlives the task. A heartbeat may be half a second old when the task dies, and
/// its successor would count that half second of frames as lost.
class Checkpoint {
public:
    explicit Checkpoint(const std::string& file);

    /// The counts that an earlier process has left, if any.
    std::optional<Health> read() const;

    bool is_due(Instant now) const { return now >= next_; }

    /// Writes the counts of the previous call. The results that those stand for have surely left the process.
    void write(const Health& health, Instant now);

private:
    Descriptor file_;
    std::string pending_;
    std::string written_;
    Instant next_;
};

}  // namespace cellflow
