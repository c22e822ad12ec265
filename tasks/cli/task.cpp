#include "tasks/cli/subcommands.hpp"
#include "tasks/lib/os/process.hpp"
#include "tasks/supervisor/process_table.hpp"

namespace cellflow::cli {

Subcommand task_subcommand() {
    return {
        "task",
        "Run one of a cell's tasks alone; the hub and the others may start before or after",
        {positional("NAME", "a meter type, a meter's `task`, source:NAME or sink:NAME"), cell_parameter()},
        {"cellflow task lfe cell.toml"},
        [](const Arguments& arguments) -> int { replace_process(task_command(arguments["NAME"], arguments["CELL"])); }};
}

}  // namespace cellflow::cli
