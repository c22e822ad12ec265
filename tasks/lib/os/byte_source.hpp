#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <string>
#include <string_view>

#include "tasks/lib/os/descriptor.hpp"

namespace cellflow {

/// Returns whether the user has asked to stop, for example by a signal.
using StopRequested = std::function<bool()>;

/// Makes bytes in order, for example by unpacking a file.
class ByteProducer {
public:
    virtual ~ByteProducer() = default;
    /// Appends some bytes, or none at the end. Throws InputError.
    virtual void produce(std::string& bytes) = 0;
    virtual double progress() const = 0;
};

/// Reads the bytes of a file, a pipe, a block of memory or a ByteProducer. A copy of a seekable source has its own read
/// position.
class ByteSource {
public:
    /// Opens `path`, where `-` is standard input. Throws InputError on failure. When `stop` returns true, a wait on a
    /// pipe ends as if the pipe had been closed.
    static ByteSource open(const std::string& path, StopRequested stop = {});

    explicit ByteSource(Descriptor file, StopRequested stop = {});

    /// The bytes must outlive the source.
    ByteSource(std::string_view bytes, std::string name);

    /// If `can_restart`, each copy of the source makes a producer of its own, and starts at the first byte.
    ByteSource(std::function<std::unique_ptr<ByteProducer>()> make_producer, std::string name, bool can_restart);

    /// Whether a copy reads the same bytes again.
    bool can_restart() const { return seekable_ || can_restart_; }
    /// Returns a seekable source with the same bytes. A pipe or a producer is copied to a temporary file for that.
    ByteSource as_seekable() &&;

    const std::string& name() const { return name_; }
    bool seekable() const { return seekable_; }
    /// Returns the size in bytes that a seekable source had when it was opened.
    std::uint64_t size() const { return size_; }
    /// Returns the share of the source that has been read, from 0 to 1. A pipe always gives 0.
    double progress() const;

    /// Whether `read` would return without waiting.
    bool ready() const;

    /// Reads up to `most` bytes, and waits for at least one. Returns the number read, which is 0 at the end of the
    /// source.
    std::size_t read(char* bytes, std::size_t most);

    /// Whether the reading ended because `stop` returned true.
    bool stopped() const { return stopped_; }

    /// Returns the first `count` bytes without consuming them. Call `peek` only before the first `read`.
    std::string peek(std::size_t count);

    /// Reads from a seekable source at `offset`. Returns fewer than `count` bytes only at the end of the source.
    std::size_t read_at(std::uint64_t offset, char* bytes, std::size_t count) const;

private:
    /// A copy has no producer yet.
    struct Production {
        std::unique_ptr<ByteProducer> producer;
        std::string bytes;
        std::size_t taken = 0;

        Production() = default;
        Production(const Production& /*other*/) {}
        Production(Production&&) = default;
        Production& operator=(Production&&) = default;
    };

    bool produce();
    std::size_t read_pipe(char* bytes, std::size_t most);

    std::string name_;
    std::shared_ptr<const Descriptor> file_;
    std::string_view memory_;
    StopRequested stop_;
    bool seekable_ = true;
    bool stopped_ = false;
    std::uint64_t origin_ = 0;  ///< the file offset at which the source starts; an inherited descriptor may not be at 0
    std::uint64_t size_ = 0;
    std::uint64_t position_ = 0;
    std::string peeked_;
    std::function<std::unique_ptr<ByteProducer>()> make_producer_;
    Production production_;
    bool can_restart_ = false;
};

}  // namespace cellflow
