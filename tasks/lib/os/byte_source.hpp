#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <string>
#include <string_view>

#include "tasks/lib/os/descriptor.hpp"

namespace cellflow {

/// Whether the user has asked to stop, as a signal handler would note it.
using StopRequested = std::function<bool()>;

/// The bytes of a file, a pipe or a block of memory. A copy of a seekable source reads on independently.
class ByteSource {
public:
    /// The path `-` is standard input. Throws InputError. A wait on a pipe ends, as if the pipe had, when `stop` says
    /// so.
    static ByteSource open(const std::string& path, StopRequested stop = {});

    explicit ByteSource(Descriptor file, StopRequested stop = {});

    /// The bytes must outlive the source.
    ByteSource(std::string_view bytes, std::string name);

    const std::string& name() const { return name_; }
    bool seekable() const { return seekable_; }
    /// Of a seekable source, when it was opened.
    std::uint64_t size() const { return size_; }
    /// The share that has been read, from 0 to 1. Of a pipe, 0.
    double progress() const;

    /// Whether `read` would return without waiting.
    bool ready() const;

    /// Waits for at least one byte. Returns their number, which is 0 at the end.
    std::size_t read(char* bytes, std::size_t most);

    /// Whether the reading ended because `stop` said so.
    bool stopped() const { return stopped_; }

    /// Before any `read`: the first bytes, without consuming them.
    std::string peek(std::size_t count);

    /// From a seekable source. Falls short only at its end.
    std::size_t read_at(std::uint64_t offset, char* bytes, std::size_t count) const;

private:
    std::size_t read_pipe(char* bytes, std::size_t most);

    std::string name_;
    std::shared_ptr<const Descriptor> file_;
    std::string_view memory_;
    StopRequested stop_;
    bool seekable_ = true;
    bool stopped_ = false;
    std::uint64_t origin_ = 0;  ///< where in its file an inherited descriptor stood
    std::uint64_t size_ = 0;
    std::uint64_t position_ = 0;
    std::string peeked_;
};

}  // namespace cellflow
