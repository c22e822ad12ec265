#include "tasks/cli/send_event.hpp"
#include "tasks/cli/subcommands.hpp"

namespace cellflow::cli {

Subcommand clear_subcommand() {
    return {"clear",
            "Clear a running cell's latched alarms",
            {cell_parameter()},
            {"cellflow clear cell.toml"},
            [](const Arguments& arguments) {
                send_event(RunningCell(arguments["CELL"]), {Event::Kind::alarms_cleared},
                           process_name(ProcessRole::supervisor));
                return 0;
            }};
}

}  // namespace cellflow::cli
