#pragma once

#include <zmq.hpp>

#include <atomic>
#include <memory>
#include <string>
#include <string_view>

namespace cellflow {

/// Counts the bytes that wait in ZeroMQ's queues. ZeroMQ itself limits only the number of messages.
/// This object must outlive the context of the sockets that its messages are sent on.
class QueuedBytes {
public:
    /// Smaller messages need not be counted, because the limit on their number bounds their bytes too.
    static constexpr std::size_t least_counted = 256;

    /// A message whose bytes count until ZeroMQ has sent it to every peer, or has dropped it.
    zmq::message_t message_of(std::string_view bytes) {
        auto copy = std::make_unique<Copy>(this, std::string(bytes));
        zmq::message_t message(copy->bytes.data(), bytes.size(), release, copy.get());
        count_ += copy.release()->cost();
        return message;
    }

    std::size_t count() const { return count_.load(std::memory_order_relaxed); }

private:
    struct Copy {
        Copy(QueuedBytes* counter, std::string text) : owner(counter), bytes(std::move(text)) {}
        std::size_t cost() const { return bytes.size() + 256; }  // with the allocator's and the queue's own bytes

        QueuedBytes* owner;
        std::string bytes;
    };

    static void release(void* /*data*/, void* hint) {
        const std::unique_ptr<Copy> copy(static_cast<Copy*>(hint));
        copy->owner->count_ -= copy->cost();
    }

    std::atomic<std::size_t> count_ = 0;
};

}  // namespace cellflow
