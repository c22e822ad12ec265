#include "tasks/cli/subcommands.hpp"
#include "tasks/lib/os/process.hpp"
#include "tasks/supervisor/supervisor.hpp"

namespace cellflow::cli {
namespace {

int run_cell(const Arguments& arguments) {
    // Absolute, so that no child can take a path for an option.
    RunOptions options{.cell_file = std::filesystem::absolute(arguments["CELL"])};
    if (arguments.has("--record")) {
        options.recorder = {command_path(), "record", options.cell_file, "-o",
                            std::filesystem::absolute(arguments["--record"])};
        if (arguments.has("--overwrite")) options.recorder.emplace_back("--overwrite");
    }
    if (arguments.has("--web")) options.web = {program_path("web"), options.cell_file, arguments["--web"]};
    return supervise(options);
}

}  // namespace

Verb run_verb() {
    return {"run",
            "Start and supervise the hub and a process per task, until Ctrl-C",
            {cell_parameter(),
             {"--record", "record everything to this MCAP file", "FILE"},
             {"--overwrite", "replace that file if it exists"},
             {"--web", "serve the cell's page on this port, or ADDRESS:PORT; 0 picks a free port", "PORT"}},
            {"cellflow run cell.toml", "cellflow run cell.toml --record test-42.mcap --web 8080"},
            run_cell};
}

}  // namespace cellflow::cli
