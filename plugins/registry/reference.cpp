#include "plugins/registry/reference.hpp"

#include <fmt/format.h>

#include "conversions/text.hpp"

namespace cellflow {
namespace {

std::string table_cell(std::string text) {
    replace_all(text, "|", "\\|");
    return text;
}

std::string described(const Takes& takes) {
    if (takes.quantity) return std::string(name_of(*takes.quantity));
    return takes.choices.empty() ? takes.form : "`" + joined(takes.choices, "`, `") + "`";
}

}  // namespace

std::string key_table(const std::vector<Key>& keys) {
    std::string text = "| Key | Takes | Default | Meaning |\n| --- | --- | --- | --- |\n";
    for (const Key& key : keys) {
        text += fmt::format("| `{}` | {} | {} | {} |\n", key.name, table_cell(described(key.takes)),
                            key.fallback.empty() ? "" : "`" + key.fallback + "`", table_cell(key.help));
    }
    return text;
}

std::string variable_table(std::string_view heading, const std::vector<Variable>& variables) {
    std::string text = fmt::format("| {} | SI unit | Meaning |\n| --- | --- | --- |\n", heading);
    for (const Variable& variable : variables) {
        text += fmt::format("| `{}`{} | {} | {} |\n", variable.name, variable.is(Variable::main) ? " (main)" : "",
                            si_unit(variable.quantity), table_cell(variable.help));
    }
    return text;
}

std::string link_reference(const LinkType& type) {
    std::string text = "```toml\n" + type.sample + "```\n";
    if (!type.keys.empty()) text += "\n" + key_table(type.keys);
    if (!type.variable_keys.empty()) text += "\nIn the table of each variable:\n\n" + key_table(type.variable_keys);
    return text;
}

std::string type_reference(const MeterType& type) {
    std::string text = "```toml\n" + type.sample + "```\n";
    if (!type.keys.empty()) text += "\n" + key_table(type.keys);
    if (!type.inputs.empty() && !type.has_free_inputs) text += "\n" + variable_table("Input", type.inputs);
    if (!type.outputs.empty()) text += "\n" + variable_table("Output", type.outputs);
    return text;
}

}  // namespace cellflow
