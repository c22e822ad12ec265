#pragma once

#include <condition_variable>
#include <deque>
#include <exception>
#include <functional>
#include <mutex>
#include <thread>

namespace cellflow {

/// A thread that does jobs in order. Once a job has thrown, no other runs, and every call here throws the same.
class Background {
public:
    explicit Background(std::size_t most_waiting);
    /// Drops the jobs that have not begun.
    ~Background();

    /// Waits only while the queue is full.
    void post(std::function<void()> job);

    /// Waits until every job is done.
    void drain();

    /// Throws if a job has.
    void check();

private:
    void work();

    std::size_t most_waiting_;
    std::mutex mutex_;
    std::condition_variable changed_;
    std::deque<std::function<void()>> jobs_;  ///< the first is the one in hand
    std::exception_ptr failure_;
    bool closing_ = false;
    std::thread thread_;
};

}  // namespace cellflow
