#pragma once

#include <memory>
#include <vector>

#include "tasks/lib/formats/log_set.hpp"

namespace cellflow {

/// One file of a LogSet.
class LogSource {
public:
    /// How a frame's recorded number compares with the one before it.
    enum class Step { onward, repeat, fall };

    virtual ~LogSource() = default;

    virtual std::vector<LogContents> contents() const = 0;

    /// Overwrites `message` with the next, or returns false after the last.
    virtual bool next(Message& message) = 0;

    /// Of the last message.
    virtual Step step() const { return Step::onward; }

    virtual double progress() const = 0;

    /// Says whatever there is still to say of the part that has been read.
    virtual void conclude() = 0;
};

std::unique_ptr<LogSource> text_source(ByteSource bytes, const WantedStream& stream, const Warn& warn);
std::unique_ptr<LogSource> recording_source(const ByteSource& bytes, std::vector<WantedStream> streams, Warn warn);

}  // namespace cellflow
