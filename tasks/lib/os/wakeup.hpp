#pragma once

#include <sys/eventfd.h>

#include "tasks/lib/os/descriptor.hpp"

namespace cellflow {

/// Lets one thread end another thread's `poll`. Its descriptor is readable from `signal` until `clear`.
class Wakeup {
public:
    int descriptor() const { return event_.number(); }
    void signal() const { eventfd_write(descriptor(), 1); }
    void clear() const {
        eventfd_t signals = 0;
        eventfd_read(descriptor(), &signals);
    }

private:
    Descriptor event_{eventfd(0, EFD_NONBLOCK | EFD_CLOEXEC), "an eventfd"};
};

}  // namespace cellflow
