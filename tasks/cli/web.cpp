#include "tasks/cli/subcommands.hpp"
#include "tasks/lib/os/process.hpp"

namespace cellflow::cli {

Subcommand web_subcommand() {
    return {"web",
            "Serve a running cell's page, /api/values and /metrics, read-only",
            {cell_parameter(),
             {"--port", "a port on loopback, or ADDRESS:PORT; 8080 by default, and 0 picks a free one", "PORT"}},
            {"cellflow web cell.toml", "cellflow web cell.toml --port 0.0.0.0:8080"},
            [](const Arguments& arguments) -> int {
                replace_process(
                    {program_path("web"), arguments["CELL"], arguments.has("--port") ? arguments["--port"] : "8080"});
            }};
}

}  // namespace cellflow::cli
