#include "tasks/lib/os/worker_thread.hpp"

#include "tasks/lib/os/process.hpp"

namespace cellflow {

WorkerThread::WorkerThread(std::size_t max_waiting)
    : max_waiting_(max_waiting), thread_(start_thread([this] { work(); })) {}

WorkerThread::~WorkerThread() {
    {
        const std::lock_guard lock(mutex_);
        closing_ = true;
    }
    changed_.notify_all();
    thread_.join();
}

void WorkerThread::post(std::function<void()> job) {
    std::unique_lock lock(mutex_);
    changed_.wait(lock, [&] { return failure_ || jobs_.size() <= max_waiting_; });
    if (failure_) std::rethrow_exception(failure_);
    jobs_.push_back(std::move(job));
    changed_.notify_all();
}

void WorkerThread::drain() {
    std::unique_lock lock(mutex_);
    changed_.wait(lock, [&] { return failure_ || jobs_.empty(); });
    if (failure_) std::rethrow_exception(failure_);
}

void WorkerThread::check() {
    const std::lock_guard lock(mutex_);
    if (failure_) std::rethrow_exception(failure_);
}

void WorkerThread::work() {
    std::unique_lock lock(mutex_);
    while (!failure_) {
        changed_.wait(lock, [&] { return closing_ || !jobs_.empty(); });
        if (closing_) return;
        const std::function<void()> job = std::move(jobs_.front());
        std::exception_ptr failure;
        lock.unlock();
        try {
            job();
        } catch (...) {
            failure = std::current_exception();
        }
        lock.lock();
        failure_ = failure;
        jobs_.pop_front();
        changed_.notify_all();
    }
}

}  // namespace cellflow
