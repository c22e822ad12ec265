#include "tasks/cli/subcommands.hpp"
#include "tasks/lib/bus/keys.hpp"
#include "tasks/lib/os/process.hpp"

namespace cellflow::cli {

Subcommand keygen_subcommand() {
    return {"keygen",
            "Make a key for a bus across machines: the secret goes to a new file, the public key is printed",
            {positional("FILE", "where to keep the secret key; only you can read it")},
            {"cellflow keygen hub.key", "cellflow keygen client.key"},
            [](const Arguments& arguments) {
                print_now(generate_key_file(arguments["FILE"]) + "\n");
                return 0;
            }};
}

}  // namespace cellflow::cli
