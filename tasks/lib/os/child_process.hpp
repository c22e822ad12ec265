#pragma once

#include <optional>
#include <string>
#include <vector>

namespace cellflow {

/// How a process ended.
struct ProcessExit {
    int status = 0;  ///< the exit status, if the process ended by itself
    int signal = 0;  ///< the signal that ended the process, or 0

    std::string description() const;
};

/// Controls a process that was started. ChildProcess is the real one, and unit tests have their own.
class ProcessHandle {
public:
    virtual ~ProcessHandle() = default;

    virtual int pid() const = 0;
    virtual void ask_to_stop() = 0;
    virtual void kill() = 0;

    /// How the process ended, or nothing while it runs. Never blocks.
    virtual std::optional<ProcessExit> exit() = 0;
};

/// A child of this process. The child ends when this process ends, also if this process is killed.
class ChildProcess final : public ProcessHandle {
public:
    /// `environment` is added to this process's own.
    ChildProcess(const std::vector<std::string>& command, const std::vector<std::string>& environment);
    ~ChildProcess() override;
    ChildProcess(const ChildProcess&) = delete;
    ChildProcess& operator=(const ChildProcess&) = delete;

    int pid() const override { return pid_; }
    void ask_to_stop() override;
    void kill() override;
    std::optional<ProcessExit> exit() override;

private:
    int pid_ = 0;
    std::optional<ProcessExit> exit_;
};

}  // namespace cellflow
