#pragma once

#include <memory>
#include <vector>

#include "tasks/lib/formats/log_set.hpp"

namespace cellflow {

/// One file of a LogSet.
class LogSource {
public:
    /// How a frame's recorded sequence number compares with that of the stream's previous frame: higher, equal or
    /// lower.
    enum class Step { onward, repeat, fall };

    virtual ~LogSource() = default;

    virtual std::vector<LogContents> contents() const = 0;

    /// Overwrites `message` with the next message, or returns false after the last.
    virtual bool next(Message& message) = 0;

    /// Returns how the sequence number changed at the message that `next` last returned.
    virtual Step step() const { return Step::onward; }

    /// Call this after `conclude`.
    virtual LostEnds lost_ends() const { return {}; }

    virtual double progress() const = 0;

    /// Gives the remaining warnings about the part of the file that has been read.
    virtual void conclude() = 0;
};

std::unique_ptr<LogSource> table_source(ByteSource bytes, const WantedStream& stream, const Warn& warn);
std::unique_ptr<LogSource> table_source(const OpenReader& open, const WantedStream& stream, const Warn& warn);

/// With `keeps_replays`, a recording gives both its live and its replayed frames, each marked as recorded. Otherwise
/// the caller cannot keep the two apart, so the recording leaves out the replayed frames of a stream that was also
/// live. With `keeps_marks`, it also gives the starts and stops of test intervals.
std::unique_ptr<LogSource> recording_source(const std::vector<std::string>& parts, std::vector<WantedStream> streams,
                                            Warn warn, bool keeps_replays, bool keeps_marks);

}  // namespace cellflow
