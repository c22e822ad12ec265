#pragma once

#include <filesystem>
#include <functional>
#include <string>
#include <thread>
#include <vector>

/// This process and its signals.
namespace cellflow {

/// From now on, SIGINT, SIGTERM and the closing of the terminal ask for a stop. Any other SIGHUP asks for a reload.
/// Each signal ends any wait on the bus.
void catch_signals();

bool stop_requested();

/// Whether a reload has been asked for since the last call.
bool take_reload_request();

/// Starts a thread that receives no signal, so that a signal always interrupts the main thread's wait. The exception is
/// SIGPIPE, which goes to the thread that wrote, and must end `cellflow compute | head` as it ends any other command.
std::thread start_thread(std::function<void()> work);

/// The path of `cellflow`, and of one of its other programs. They lie in `bin/` and `libexec/cellflow/` of one tree.
std::filesystem::path command_path();
std::filesystem::path program_path(const std::string& name);

/// Replaces this process with another program. Throws if that fails.
[[noreturn]] void replace_process(const std::vector<std::string>& command);

/// Writes to standard output at once. Throws if that fails.
void print_now(const std::string& text);

/// Runs a program's body, reports what it throws, and gives the exit status: 2 for wrong input, 1 for a failure.
int exit_status_of(const std::function<int()>& body);

}  // namespace cellflow
