#include "plugins/registry/reference.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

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
    const bool has_defaults = std::ranges::any_of(keys, [](const Key& key) { return !key.fallback.empty(); });
    std::string text = has_defaults ? "| Key | Takes | Default | Meaning |\n| --- | --- | --- | --- |\n"
                                    : "| Key | Takes | Meaning |\n| --- | --- | --- |\n";
    for (const Key& key : keys) {
        text += fmt::format("| `{}` | {} |", key.name, table_cell(described(key.takes)));
        if (has_defaults) text += key.fallback.empty() ? "  |" : fmt::format(" `{}` |", key.fallback);
        text += fmt::format(" {} |\n", table_cell(key.help));
    }
    return text;
}

std::string variable_table(std::string_view heading, const std::vector<Variable>& variables) {
    std::string text = fmt::format("| {} | SI unit | Meaning |\n| --- | --- | --- |\n", heading);
    std::vector<std::string> names;  // neighbours with one meaning share a row
    for (auto variable = variables.begin(); variable != variables.end(); ++variable) {
        names.push_back(fmt::format("`{}`{}", variable->name, variable->is(Variable::main) ? " (main)" : ""));
        const auto next = std::next(variable);
        if (next != variables.end() && next->help == variable->help && next->quantity == variable->quantity) continue;
        text += fmt::format("| {} | {} | {} |\n", joined(std::exchange(names, {})), si_unit(variable->quantity),
                            table_cell(variable->help));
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
