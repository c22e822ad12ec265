#include "tasks/cli/send_event.hpp"
#include "tasks/cli/subcommands.hpp"

namespace cellflow::cli {

Verb clear_verb() {
    return {"clear",
            "Clear a running cell's latched alarms",
            {cell_parameter()},
            {"cellflow clear cell.toml"},
            [](const Arguments& arguments) {
                give_order(LiveCell(arguments["CELL"]), {Event::Kind::alarms_cleared}, "supervisor");
                return 0;
            }};
}

}  // namespace cellflow::cli
