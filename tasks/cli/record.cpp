#include "tasks/cli/rotation_options.hpp"
#include "tasks/cli/subcommands.hpp"
#include "tasks/recorder/recorder.hpp"

namespace cellflow::cli {

Subcommand record_subcommand() {
    return {"record",
            "Record a running cell to an MCAP file, until Ctrl-C",
            with_rotation_parameters({cell_parameter(),
                                      {"-o,--output", "the recording", "FILE", Parameter::Count::one},
                                      {"--overwrite", "replace that file if it exists"}}),
            {"cellflow record cell.toml -o test-42.mcap"},
            [](const Arguments& arguments) {
                record(arguments["CELL"], arguments["--output"], arguments.has("--overwrite"), rotation_of(arguments));
                return 0;
            }};
}

}  // namespace cellflow::cli
