#pragma once

#include <condition_variable>
#include <csignal>
#include <mutex>
#include <string>
#include <thread>
#include <vector>

namespace cellflow::testing {

/// Far longer than anything takes, so that only a real hang reaches it.
inline constexpr std::chrono::seconds deadline(60);

using Command = std::vector<std::string>;

/// A real process, with all that it has printed. It is stopped, if need be, when this goes.
class Process {
public:
    explicit Process(const Command& command);
    ~Process();

    int pid() const { return pid_; }
    void signal(int number) const;

    void write(std::string_view text) const;
    void close_input();

    /// Waits until it has printed this text, on either stream. Throws, with all that it did print, if it never does.
    void await(std::string_view text);

    /// Waits for its end. A signal gives its negative.
    int wait();
    int stop(int signal_number = SIGINT);

    std::string out();
    std::string err();

private:
    void read_until_closed(int out, int err);

    int pid_ = 0;
    int input_ = -1;
    int status_ = 0;
    bool ended_ = false;

    std::mutex mutex_;
    std::condition_variable changed_;
    std::string printed_[2];
    bool closed_ = false;
    std::thread reader_;
};

struct Finished {
    int status = 0;
    std::string out;
    std::string err;
};

Finished run_to_end(const Command& command);

/// The command `cellflow` of this build, with these arguments.
Command cellflow(Command arguments);

/// Waits for a process that is not this one's child to end, and returns whether it did.
bool ends(int pid);

}  // namespace cellflow::testing
