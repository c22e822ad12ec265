#include "tasks/supervisor/process_table.hpp"

#include "tasks/lib/bus/heartbeat.hpp"
#include "tasks/lib/os/process.hpp"

namespace cellflow {
namespace {

using namespace std::chrono_literals;
using Commands = std::vector<ProcessCommand>;

Commands hub_commands(const Cell& /*cell*/, const RunOptions& options) {
    return {{process_name(ProcessRole::hub), {command_path(), "hub", options.cell_file}}};
}

Commands recorder_commands(const Cell& /*cell*/, const RunOptions& options) {
    if (!options.recording) return {};
    std::vector<std::string> arguments = {command_path(), "record", options.cell_file, "-o", *options.recording};
    if (options.overwrite_recording) arguments.emplace_back("--overwrite");
    arguments.insert(arguments.end(), options.rotation_arguments.begin(), options.rotation_arguments.end());
    return {{process_name(ProcessRole::recorder), arguments}};
}

Commands web_commands(const Cell& /*cell*/, const RunOptions& options) {
    if (!options.web_address) return {};
    return {{process_name(ProcessRole::web), {program_path("web"), options.cell_file, *options.web_address}}};
}

Commands task_commands(const Cell& cell, const RunOptions& options) {
    Commands commands;
    for (const std::string& task : cell.tasks()) commands.push_back({task, task_command(task, options.cell_file)});
    return commands;
}

template <ProcessRole Role>
Commands link_commands(const Cell& cell, const RunOptions& options) {
    Commands commands;
    for (const std::string& name : cell.link_processes()) {
        if (role_of(name) == Role && !options.without_links)
            commands.push_back({name, task_command(name, options.cell_file)});
    }
    return commands;
}

// The recorder may have to wait for a slow disk, so its heartbeats get more time. When it exits with an error, it has
// met a full disk or a similar fault, and a new recorder would meet the same.
constexpr ProcessSpecification specifications[] = {
    // role, stage, start timeout, silence timeout, restart after an error, commands
    {ProcessRole::hub, Stage::bus, 20s, heartbeat_timeout, true, hub_commands},
    {ProcessRole::recorder, Stage::recording, 6s, 6s, false, recorder_commands},
    {ProcessRole::web, Stage::work, 20s, heartbeat_timeout, true, web_commands},
    {ProcessRole::task, Stage::work, 20s, heartbeat_timeout, true, task_commands},
    {ProcessRole::sink, Stage::work, 20s, heartbeat_timeout, true, link_commands<ProcessRole::sink>},
    {ProcessRole::source, Stage::sources, 20s, heartbeat_timeout, true, link_commands<ProcessRole::source>},
};

}  // namespace

std::span<const ProcessSpecification> process_table() { return specifications; }

std::vector<std::string> task_command(const std::string& task, const std::string& cell_file) {
    if (role_of(task) == ProcessRole::source || role_of(task) == ProcessRole::sink)
        return {program_path("link"), cell_file, task};
    const bool has_own_program =
        role_of(task) == ProcessRole::task && task.find('/') == task.npos && is_regular_file(program_path(task));
    return {program_path(has_own_program ? task : "task"), cell_file, task};
}

}  // namespace cellflow
