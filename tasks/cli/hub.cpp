#include "tasks/cli/subcommands.hpp"
#include "tasks/hub/hub_process.hpp"

namespace cellflow::cli {

Subcommand hub_subcommand() {
    return {"hub",
            "Run a cell's hub alone",
            {cell_parameter()},
            {"cellflow hub cell.toml"},
            [](const Arguments& arguments) {
                run_hub(arguments["CELL"]);
                return 0;
            }};
}

}  // namespace cellflow::cli
