#pragma once

#include <condition_variable>
#include <deque>
#include <exception>
#include <functional>
#include <mutex>
#include <thread>

namespace cellflow {

/// A thread that runs jobs in order. Once a job has thrown, no further job runs, and `post`, `drain` and `check`
/// rethrow that exception.
class WorkerThread {
public:
    explicit WorkerThread(std::size_t max_waiting);
    /// Drops the jobs that have not begun.
    ~WorkerThread();

    /// Adds a job to the queue. The call waits only while the queue is full.
    void post(std::function<void()> job);

    /// Waits until every job is done.
    void drain();

    /// Rethrows the exception of a failed job, if a job has failed.
    void check();

private:
    void work();

    std::size_t max_waiting_;
    std::mutex mutex_;
    std::condition_variable changed_;
    std::deque<std::function<void()>> jobs_;  ///< a running job stays at the front until it has finished
    std::exception_ptr failure_;
    bool closing_ = false;
    std::thread thread_;
};

}  // namespace cellflow
