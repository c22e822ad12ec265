#include "tasks/link/link_thread.hpp"

#include <poll.h>

#include <algorithm>
#include <chrono>
#include <cstdlib>
#include <utility>

#include "tasks/lib/os/process.hpp"

namespace cellflow {

LinkThread::LinkThread() {
    thread_ = start_thread([this] {
        try {
            work();
        } catch (const Interrupted&) {
            // The process is stopping.
        } catch (const std::exception&) {
            const std::lock_guard lock(mutex_);
            failure_ = std::current_exception();
        }
        has_ended_ = true;
        has_reports_.signal();
    });
}

LinkThread::~LinkThread() {
    is_stopping_ = true;
    stop_.signal();
    const Instant deadline = Clock::now() + std::chrono::seconds(1);
    while (!has_ended_) {
        if (Clock::now() > deadline) std::_Exit(std::uncaught_exceptions() > 0 ? 1 : 0);
        pollfd wait{has_reports_.descriptor(), POLLIN};
        poll(&wait, 1, 100);
        has_reports_.clear();
    }
    thread_.join();
}

void LinkThread::assign(MakeWork make_work) {
    const std::lock_guard lock(mutex_);
    assignment_ = std::move(make_work);
    has_assignment_.signal();
}

std::vector<LinkReport> LinkThread::take_reports() {
    const std::lock_guard lock(mutex_);
    if (failure_) std::rethrow_exception(failure_);
    if (!reports_.empty()) has_reports_.clear();
    return std::exchange(reports_, {});
}

void LinkThread::hand_over(std::vector<LinkReport>& reports) {
    constexpr std::size_t most_waiting = 1000;
    // An instrument that floods the line is slowed down, and nothing is dropped.
    for (bool is_full = true; is_full;) {
        std::unique_lock lock(mutex_);
        if (reports_.empty()) has_reports_.signal();
        std::ranges::move(reports, std::back_inserter(reports_));
        reports.clear();
        is_full = reports_.size() >= most_waiting;
        lock.unlock();
        if (is_full) wait_for(-1, 0, Clock::now() + std::chrono::milliseconds(1), stop_);
    }
}

void LinkThread::work() {
    // The rows of fast polls travel together, because waking every process for each row would cost more than the poll.
    constexpr std::chrono::milliseconds longest_hold(45);
    SystemPort port(stop_);
    std::unique_ptr<LinkWork> work;
    std::vector<LinkReport> reports;
    while (!is_stopping_) {
        std::unique_lock lock(mutex_);
        const MakeWork make_work = std::exchange(assignment_, nullptr);
        if (make_work) has_assignment_.clear();
        lock.unlock();
        if (make_work) {
            work.reset();
            work = make_work(port);
        }
        const Instant next_step = work ? work->step(reports) : Clock::now() + std::chrono::seconds(1);
        // A step that is due now may block, so nothing is held across it.
        const bool is_idle = next_step > Clock::now();
        const bool may_hold = is_idle && !reports.empty() && reports.back().exchanges > 0 &&
                              next_step - reports.front().time < longest_hold;
        if (!reports.empty() && !may_hold) hand_over(reports);
        if (is_idle) wait_for(has_assignment_.descriptor(), POLLIN, next_step, stop_);
    }
}

}  // namespace cellflow
