#include <fmt/format.h>

#include "conversions/text.hpp"
#include "plugins/builtin/builtin.hpp"
#include "tasks/cli/subcommands.hpp"
#include "tasks/lib/os/process.hpp"

namespace cellflow::cli {
namespace {

int completion(const Arguments& /*arguments*/) {
    std::string cases;
    for (const Subcommand& subcommand : subcommands()) {
        std::string options = "--help";
        for (const Parameter& parameter : subcommand.parameters) {
            if (parameter.name.starts_with('-')) options += " " + parameter.name;
        }
        replace_all(options, ",", " ");
        cases += fmt::format("        {}) words='{}' ;;\n", subcommand.name, options);
    }
    print_now(fmt::format(R"bash(_cellflow() {{
    local word=${{COMP_WORDS[COMP_CWORD]}} words=
    if [ "$COMP_CWORD" -eq 1 ]; then
        words='{} --help --version'
    elif [[ $word == -* ]]; then
        case ${{COMP_WORDS[1]}} in
{}        esac
    elif [ "${{COMP_WORDS[1]}}" = types ]; then
        words='{}'
    fi
    mapfile -t COMPREPLY < <(compgen -W "$words" -- "$word")
}}
complete -o default -F _cellflow cellflow
)bash",
                          joined(names_of(subcommands()), " "), cases, joined(builtin_types().names(), " ")));
    return 0;
}

}  // namespace

Subcommand completion_subcommand() {
    return {"completion",
            "Print the script that completes these commands in bash",
            {},
            {"source <(cellflow completion)"},
            completion};
}

}  // namespace cellflow::cli
