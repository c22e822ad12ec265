#include <algorithm>

#include "conversions/error.hpp"
#include "conversions/text.hpp"
#include "plugins/builtin/builtin.hpp"
#include "tasks/cli/columns.hpp"
#include "tasks/cli/subcommands.hpp"
#include "tasks/lib/os/process.hpp"

namespace cellflow::cli {
namespace {

std::string commented(const std::string& heading, const Rows& rows) {
    return rows.empty() ? "" : "\n# " + heading + "\n" + in_columns(rows, "#   ");
}

Rows variable_rows(const std::vector<Variable>& variables) {
    Rows rows;
    for (const Variable& each : variables) rows.push_back({each.name, each.help});
    return rows;
}

/// A cell file: the sample, then the type's declarations as comments.
std::string sample_of(const MeterType& type) {
    Rows keys;
    for (const Key& key : type.keys) {
        const std::string choices = key.takes.choices.empty() ? "" : ": " + joined(key.takes.choices);
        keys.push_back(
            {key.name, key.help + choices + (key.fallback.empty() ? "" : " (default " + key.fallback + ")")});
    }
    return type.sample + commented("Its own keys", keys) + commented("Its own inputs", variable_rows(type.inputs)) +
           commented("Its own outputs", variable_rows(type.outputs));
}

int types(const Arguments& arguments) {
    Registry registry = builtin_types();
    if (arguments.has("--cell")) CellSource::read(arguments["--cell"]).load_plugins(registry);
    std::vector<std::string> names = registry.names();
    std::ranges::sort(names);
    if (arguments.has("TYPE")) {
        const auto type = registry.find(arguments["TYPE"]);
        if (!type)
            refuse("there is no type '{}'{}", printable(arguments["TYPE"]), suggestion(arguments["TYPE"], names));
        print_now(sample_of(*type));
        return 0;
    }
    Rows rows;
    for (const std::string& name : names) rows.push_back({name, registry.find(name)->summary});
    print_now(in_columns(rows));
    return 0;
}

}  // namespace

Subcommand types_subcommand() {
    return {"types",
            "List the meter types, or print one's commented sample",
            {positional("TYPE", "a type's name", Parameter::Count::optional),
             {"--cell", "include the types of this cell file's plugins", "CELL"}},
            {"cellflow types", "cellflow types orifice >> cell.toml"},
            types};
}

}  // namespace cellflow::cli
