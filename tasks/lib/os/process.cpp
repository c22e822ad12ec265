#include "tasks/lib/os/process.hpp"

#include <fcntl.h>
#include <unistd.h>

#include <atomic>
#include <cerrno>
#include <csignal>
#include <cstdio>
#include <cstring>

#include "conversions/error.hpp"
#include "tasks/lib/os/descriptor.hpp"
#include "tasks/lib/os/hangup_judge.hpp"

namespace cellflow {
namespace {

std::atomic<bool> stop_signalled;
std::atomic<bool> hangup_signalled;

/// Set by `catch_signals`, and used by the main thread only.
std::optional<HangupJudge> hangups;
thread_local bool is_main_thread = false;

void note_signal(int signal) {
    if (signal == SIGHUP) hangup_signalled = true;
    if (signal == SIGINT || signal == SIGTERM) stop_signalled = true;
}

bool has_terminal() { return Descriptor(open("/dev/tty", O_RDONLY | O_NONBLOCK | O_CLOEXEC), "").is_open(); }

void judge_hangup() {
    if (hangup_signalled.exchange(false)) hangups->take_signal(Clock::now());
    hangups->update(Clock::now(), has_terminal);
    if (hangups->must_stop()) stop_signalled = true;
}

std::filesystem::path tree_root() {
    // The link is read only once, because it changes if the program is upgraded while a cell runs.
    static const std::filesystem::path folder = std::filesystem::read_symlink("/proc/self/exe").parent_path();
    return folder.filename() == "bin" ? folder.parent_path() : folder.parent_path().parent_path();
}

}  // namespace

void catch_signals() {
    struct sigaction action {};
    sigaction(SIGHUP, nullptr, &action);
    if (!hangups) hangups.emplace(has_terminal(), action.sa_handler == SIG_IGN);
    is_main_thread = true;
    action = {};
    action.sa_handler = note_signal;
    for (const int signal : {SIGINT, SIGTERM, SIGHUP, SIGCHLD}) sigaction(signal, &action, nullptr);
    std::signal(SIGPIPE, SIG_IGN);  // a closed pipe is then an error like any other, and everything is tidied up
    sigset_t none;
    sigemptyset(&none);
    sigprocmask(SIG_SETMASK, &none, nullptr);
}

bool stop_requested() {
    if (is_main_thread && (hangup_signalled.load(std::memory_order_relaxed) || hangups->is_undecided())) judge_hangup();
    return stop_signalled.load(std::memory_order_relaxed);
}

bool take_reload_request() {
    judge_hangup();
    return hangups->take_reload_request();
}

std::thread start_thread(std::function<void()> work) {
    sigset_t blocked;
    sigset_t before;
    sigfillset(&blocked);
    sigdelset(&blocked, SIGPIPE);
    pthread_sigmask(SIG_BLOCK, &blocked, &before);  // the thread inherits this mask
    std::thread thread(std::move(work));
    pthread_sigmask(SIG_SETMASK, &before, nullptr);
    return thread;
}

std::filesystem::path command_path() { return tree_root() / "bin/cellflow"; }

std::filesystem::path program_path(const std::string& name) { return tree_root() / "libexec/cellflow" / name; }

void replace_process(const std::vector<std::string>& command) {
    std::vector<char*> arguments;
    arguments.reserve(command.size() + 1);
    for (const std::string& word : command) arguments.push_back(const_cast<char*>(word.c_str()));
    arguments.push_back(nullptr);
    execv(arguments[0], arguments.data());
    fail("cannot run {}: {}", command[0], std::strerror(errno));
}

void print_now(const std::string& text) {
    for (std::string_view rest = text; !rest.empty();) {
        const ssize_t written = write(STDOUT_FILENO, rest.data(), rest.size());
        if (written < 0 && errno == EINTR && stop_requested()) return;
        if (written < 0 && errno != EINTR) fail("cannot write to standard output: {}", std::strerror(errno));
        if (written > 0) rest.remove_prefix(written);
    }
}

int exit_status_of(const std::function<int()>& body) {
    std::signal(SIGXFSZ, SIG_IGN);  // a limit on file size is then reported as a full disk is
    try {
        return body();
    } catch (const std::bad_alloc&) {
        std::fputs("error: out of memory\n", stderr);
        return 1;
    } catch (const std::exception& error) {
        std::fprintf(stderr, "error: %s\n", error.what());
        return dynamic_cast<const InputError*>(&error) != nullptr ? 2 : 1;
    }
}

}  // namespace cellflow
