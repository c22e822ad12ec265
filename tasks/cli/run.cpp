#include "conversions/error.hpp"
#include "tasks/cli/rotation_options.hpp"
#include "tasks/cli/subcommands.hpp"
#include "tasks/supervisor/supervisor.hpp"

namespace cellflow::cli {
namespace {

int run_cell(const Arguments& arguments) {
    RunOptions options{.cell_file = std::filesystem::absolute(arguments["CELL"]),
                       .overwrite_recording = arguments.has("--overwrite")};
    if (arguments.has("--record")) options.recording = std::filesystem::absolute(arguments["--record"]);
    if (arguments.has("--web")) options.web_address = arguments["--web"];
    options.without_links = arguments.has("--no-links");
    options.rotation_arguments = rotation_arguments(arguments);
    if (!options.recording && !options.rotation_arguments.empty())
        refuse("{} needs --record", options.rotation_arguments[0]);
    return supervise(options);
}

}  // namespace

Subcommand run_subcommand() {
    return {"run",
            "Start and supervise the hub and a process per task, source and sink, until Ctrl-C",
            with_rotation_parameters(
                {cell_parameter(),
                 {"--record", "record everything to this MCAP file", "FILE"},
                 {"--overwrite", "replace that file if it exists"},
                 {"--no-links", "start no sources and no sinks, for example to replay a recording"},
                 {"--web", "serve the cell's page on this port, or ADDRESS:PORT; 0 picks a free port", "PORT"}}),
            {"cellflow run cell.toml", "cellflow run cell.toml --record test-42.mcap --web 8080"},
            run_cell};
}

}  // namespace cellflow::cli
