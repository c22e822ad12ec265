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

Rows key_rows(const std::vector<Key>& keys) {
    Rows rows;
    for (const Key& key : keys) {
        const std::string choices = key.takes.choices.empty() ? "" : ": " + joined(key.takes.choices);
        rows.push_back(
            {key.name, key.help + choices + (key.fallback.empty() ? "" : " (default " + key.fallback + ")")});
    }
    return rows;
}

/// A cell file: the sample, then the type's declarations as comments.
std::string sample_of(const MeterType& type) {
    return type.sample + commented("Its own keys", key_rows(type.keys)) +
           commented("Its own inputs", variable_rows(type.inputs)) +
           commented("Its own outputs", variable_rows(type.outputs));
}

std::string sample_of(const LinkType& type) {
    return type.sample + commented("Its own keys", key_rows(type.keys)) +
           commented("Its own keys of a variable", key_rows(type.variable_keys));
}

int types(const Arguments& arguments) {
    Registry registry = builtin_types();
    if (arguments.has("--cell")) CellSource::read(arguments["--cell"]).load_plugins(registry);
    Rows rows;
    std::vector<std::string> all_names;
    std::vector<std::string> samples;  // a source and a sink may have the same name
    const auto add = [&](std::vector<std::string> names, const auto& find, const std::string& kind) {
        std::ranges::sort(names);
        for (const std::string& name : names) {
            rows.push_back({name, kind + find(name)->summary});
            all_names.push_back(name);
            if (name == arguments["TYPE"]) samples.push_back(sample_of(*find(name)));
        }
    };
    add(
        registry.names(), [&](const std::string& name) { return registry.find(name); }, "");
    add(
        registry.source_names(), [&](const std::string& name) { return registry.find_source(name); }, "source: ");
    add(
        registry.sink_names(), [&](const std::string& name) { return registry.find_sink(name); }, "sink: ");
    if (arguments.has("TYPE") && samples.empty())
        refuse("there is no type '{}'{}", printable(arguments["TYPE"]), suggestion(arguments["TYPE"], all_names));
    print_now(arguments.has("TYPE") ? joined(samples, "\n") : in_columns(rows));
    return 0;
}

}  // namespace

Subcommand types_subcommand() {
    return {"types",
            "List the types of meter, source and sink, or print one's commented sample",
            {positional("TYPE", "a type's name", Parameter::Count::optional),
             {"--cell", "include the types of this cell file's plugins", "CELL"}},
            {"cellflow types", "cellflow types orifice >> cell.toml"},
            types};
}

}  // namespace cellflow::cli
