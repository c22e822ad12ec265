#pragma once

#include <span>

#include "plugins/registry/cell/cell.hpp"
#include "tasks/lib/bus/process_role.hpp"
#include "tasks/lib/os/clock.hpp"

namespace cellflow {

/// What the user asked of `cellflow run`. Paths are absolute, so that no child can take a path for an option.
struct RunOptions {
    std::filesystem::path cell_file;
    std::optional<std::filesystem::path> recording;
    bool overwrite_recording = false;
    std::optional<std::string> web_address;
    std::vector<std::string> rotation_arguments;  ///< for the recorder
    bool without_links = false;
};

/// One process to run.
struct ProcessCommand {
    std::string name;  ///< its name on the bus
    std::vector<std::string> arguments;
};

/// Processes start stage by stage, and stop in the reverse order. So a recording begins before the first result, and
/// ends after the last, and the tasks compute every sample that a source reads.
enum class Stage { bus, recording, work, sources };

/// How the supervisor runs one kind of process.
struct ProcessSpecification {
    ProcessRole role;
    Stage stage;
    Clock::duration start_timeout;    ///< a process that is not running after this time is killed
    Clock::duration silence_timeout;  ///< a running process that sends no heartbeat for this time is killed

    /// Whether a process that exits with an error status is started again. A process that a signal ends always is.
    bool restart_after_error;

    /// The processes of this kind that the cell needs. This is asked again after each reload.
    std::vector<ProcessCommand> (*commands)(const Cell& cell, const RunOptions& options);
};

/// Every kind of process that the supervisor runs. A new kind is one more row in process_table.cpp.
std::span<const ProcessSpecification> process_table();

/// The command that runs a task, a source or a sink. For a task: the program with the task's name if there is one, and
/// else the program `task`.
std::vector<std::string> task_command(const std::string& task, const std::string& cell_file);

}  // namespace cellflow
