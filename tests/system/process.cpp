#include "tests/system/process.hpp"

#include <fcntl.h>
#include <poll.h>
#include <spawn.h>
#include <sys/syscall.h>
#include <sys/wait.h>
#include <unistd.h>

#include <utility>

#include "conversions/error.hpp"

namespace cellflow::testing {

Process::Process(const Command& command) {
    std::signal(SIGPIPE, SIG_IGN);
    int pipes[3][2];
    posix_spawn_file_actions_t actions;
    posix_spawn_file_actions_init(&actions);
    for (int i = 0; i < 3; ++i) {
        if (pipe2(pipes[i], O_CLOEXEC) != 0) fail("no pipe");
        posix_spawn_file_actions_adddup2(&actions, pipes[i][i == 0 ? 0 : 1], i);
    }
    std::vector<char*> words;
    for (const std::string& word : command) words.push_back(const_cast<char*>(word.c_str()));
    words.push_back(nullptr);
    const int error = posix_spawnp(&pid_, words[0], &actions, nullptr, words.data(), environ);
    posix_spawn_file_actions_destroy(&actions);
    for (int i = 0; i < 3; ++i) close(pipes[i][i == 0 ? 0 : 1]);
    if (error != 0) fail("cannot run {}", command[0]);
    input_ = pipes[0][1];
    reader_ = std::thread([this, out = pipes[1][0], err = pipes[2][0]] { read_until_closed(out, err); });
}

Process::~Process() {
    close_input();
    signal(SIGTERM);
    signal(SIGCONT);
    if (!ended_ && !ends(pid_)) signal(SIGKILL);
    if (!ended_) waitpid(pid_, nullptr, 0);
    reader_.join();
}

void Process::read_until_closed(int out, int err) {
    pollfd streams[] = {{out, POLLIN}, {err, POLLIN}};
    while (streams[0].fd >= 0 || streams[1].fd >= 0) {
        poll(streams, 2, -1);
        const std::lock_guard lock(mutex_);
        for (int i = 0; i < 2; ++i) {
            char buffer[1 << 16];
            const ssize_t count = streams[i].revents != 0 ? read(streams[i].fd, buffer, sizeof buffer) : -1;
            if (count > 0) printed_[i].append(buffer, count);
            if (count == 0) close(std::exchange(streams[i].fd, -1));
        }
        closed_ = streams[0].fd < 0 && streams[1].fd < 0;
        changed_.notify_all();
    }
}

void Process::signal(int number) const {
    if (!ended_) kill(pid_, number);
}

void Process::write(std::string_view text) const {
    if (::write(input_, text.data(), text.size()) != std::ssize(text)) fail("the process does not read");
}

void Process::close_input() {
    if (input_ >= 0) close(std::exchange(input_, -1));
}

void Process::await(std::string_view text) {
    std::unique_lock lock(mutex_);
    const auto printed = [&] {
        return printed_[0].find(text) != std::string::npos || printed_[1].find(text) != std::string::npos;
    };
    changed_.wait_for(lock, deadline, [&] { return closed_ || printed(); });
    if (!printed()) fail("'{}' was never printed, but only:\n{}{}", text, printed_[0], printed_[1]);
}

int Process::wait() {
    close_input();
    if (ended_) return status_;
    if (!ends(pid_)) fail("the process hangs, having printed:\n{}", err());
    waitpid(pid_, &status_, 0);
    ended_ = true;
    std::unique_lock lock(mutex_);
    changed_.wait_for(lock, deadline, [&] { return closed_; });
    return status_ = WIFSIGNALED(status_) ? -WTERMSIG(status_) : WEXITSTATUS(status_);
}

int Process::stop(int signal_number) {
    signal(signal_number);
    return wait();
}

std::string Process::out() {
    const std::lock_guard lock(mutex_);
    return printed_[0];
}

std::string Process::err() {
    const std::lock_guard lock(mutex_);
    return printed_[1];
}

Finished run_to_end(const Command& command) {
    Process process(command);
    return {process.wait(), process.out(), process.err()};
}

Command cellflow(Command arguments) {
    arguments.insert(arguments.begin(), BUILD_DIR "/bin/cellflow");
    return arguments;
}

bool ends(int pid) {
    pollfd process{static_cast<int>(syscall(SYS_pidfd_open, pid, 0)), POLLIN};
    if (process.fd < 0) return errno == ESRCH;
    const bool ended = poll(&process, 1, static_cast<int>(std::chrono::milliseconds(deadline).count())) == 1;
    close(process.fd);
    return ended;
}

}  // namespace cellflow::testing
