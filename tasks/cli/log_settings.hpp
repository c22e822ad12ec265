#pragma once

#include "plugins/registry/cell/cell.hpp"
#include "tasks/cli/subcommand.hpp"

/// How `info` and `export` read a log that is not one of a cell's streams.
namespace cellflow::cli {

inline Parameter cell_settings_parameter() {
    return {"--cell", "read a log with this cell file's [stream] settings", "CELL"};
}
inline Parameter sheet_parameter() { return {"--sheet", "the sheet of a workbook", "NAME"}; }

inline StreamSettings log_settings(const Arguments& arguments) {
    StreamSettings settings = arguments.has("--cell")
                                  ? stream_settings(CellSource::read(arguments["--cell"]), arguments["--stream"])
                                  : StreamSettings{};
    if (arguments.has("--sheet")) settings.sheet = arguments["--sheet"];
    return settings;
}

}  // namespace cellflow::cli
