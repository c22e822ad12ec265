#pragma once

#include <atomic>
#include <functional>

#include "tasks/lib/os/clock.hpp"

namespace cellflow {

/// A name look-up or a library's call to connect may block for minutes. This lets another thread see that meanwhile.
class ConnectionAttempt {
public:
    void run(const std::function<void()>& connect) {
        began_ = Clock::now();
        try {
            connect();
        } catch (...) {
            began_ = none;
            throw;
        }
        began_ = none;
    }

    /// For how long the attempt has lasted; zero if there is none.
    Clock::duration age(Instant now) const {
        const Instant began = began_;
        return began == none ? Clock::duration::zero() : now - began;
    }

private:
    static constexpr Instant none{};

    std::atomic<Instant> began_{none};
};

}  // namespace cellflow
