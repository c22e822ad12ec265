#pragma once

#include <atomic>
#include <functional>
#include <memory>
#include <mutex>
#include <thread>
#include <vector>

#include "tasks/link/link_report.hpp"
#include "tasks/link/system_port.hpp"

namespace cellflow {

/// The thread that does a link's blocking I/O, so that the process's heartbeat never waits for an instrument.
class LinkThread {
public:
    using MakeWork = std::function<std::unique_ptr<LinkWork>(SystemPort& port)>;

    LinkThread();
    /// Ends the thread. If that is stuck in a call that cannot be interrupted, such as a name lookup, ends the process.
    ~LinkThread();

    /// The thread ends its present step, drops its work, and takes up this.
    void assign(MakeWork make_work);

    /// Readable while reports wait.
    int descriptor() const { return has_reports_.descriptor(); }
    /// Rethrows whatever has ended the thread.
    std::vector<LinkReport> take_reports();

private:
    void work();
    void hand_over(std::vector<LinkReport>& reports);

    Wakeup stop_;
    Wakeup has_assignment_;
    Wakeup has_reports_;
    std::mutex mutex_;
    MakeWork assignment_;
    std::vector<LinkReport> reports_;
    std::exception_ptr failure_;
    std::atomic<bool> is_stopping_ = false;
    std::atomic<bool> has_ended_ = false;
    std::thread thread_;
};

}  // namespace cellflow
