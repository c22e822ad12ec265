#include "tasks/lib/os/child_process.hpp"

#include <fmt/format.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include <cerrno>
#include <csignal>
#include <cstring>

#include "conversions/error.hpp"

namespace cellflow {
namespace {

constexpr int not_runnable = 127;

std::vector<char*> pointers_to(const std::vector<std::string>& words, char** more = nullptr) {
    std::vector<char*> pointers;
    pointers.reserve(words.size() + 1);
    for (const std::string& word : words) pointers.push_back(const_cast<char*>(word.c_str()));
    for (; more != nullptr && *more != nullptr; ++more) pointers.push_back(*more);
    pointers.push_back(nullptr);
    return pointers;
}

}  // namespace

std::string ProcessExit::description() const {
    if (signal != 0) return fmt::format("was ended by signal {} ({})", signal, strsignal(signal));
    return status == not_runnable ? "could not be run" : fmt::format("ended with status {}", status);
}

ChildProcess::ChildProcess(const std::vector<std::string>& command, const std::vector<std::string>& environment) {
    const std::vector<char*> arguments = pointers_to(command);
    const std::vector<char*> variables = pointers_to(environment, environ);
    const pid_t parent = getpid();
    // Signals stay blocked until the child has installed its own handlers. The handlers that it inherits would lose
    // them.
    sigset_t all;
    sigset_t before;
    sigfillset(&all);
    pthread_sigmask(SIG_SETMASK, &all, &before);
    pid_ = fork();
    if (pid_ == 0) {
        setpgid(0, 0);                 // Ctrl-C reaches the parent alone, which stops its children in order
        std::signal(SIGHUP, SIG_IGN);  // and so does a closed terminal
        prctl(PR_SET_PDEATHSIG, SIGTERM);
        if (getppid() == parent) execve(arguments[0], arguments.data(), variables.data());
        _exit(not_runnable);
    }
    const int error = errno;
    pthread_sigmask(SIG_SETMASK, &before, nullptr);
    if (pid_ < 0) fail("cannot start {}: {}", command[0], std::strerror(error));
}

ChildProcess::~ChildProcess() {
    if (exit_) return;
    kill();
    while (waitpid(pid_, nullptr, 0) < 0 && errno == EINTR) {
    }
}

void ChildProcess::ask_to_stop() {
    if (exit_) return;
    ::kill(pid_, SIGTERM);
    ::kill(pid_, SIGCONT);
}

void ChildProcess::kill() {
    if (!exit_) ::kill(pid_, SIGKILL);
}

std::optional<ProcessExit> ChildProcess::exit() {
    int status = 0;
    if (!exit_ && waitpid(pid_, &status, WNOHANG) == pid_) {
        exit_ =
            WIFSIGNALED(status) ? ProcessExit{.signal = WTERMSIG(status)} : ProcessExit{.status = WEXITSTATUS(status)};
    }
    return exit_;
}

}  // namespace cellflow
