#include <fmt/format.h>

#include <algorithm>

#include "conversions/text.hpp"
#include "plugins/registry/settings/document.hpp"

namespace cellflow {
namespace {

std::string toml_string(std::string_view text) {
    std::string result = "\"";
    for (const char c : text) {
        if (c == '"' || c == '\\') result += '\\';
        const bool control = static_cast<unsigned char>(c) < 0x20 || c == 0x7f;
        result += control ? fmt::format("\\u{:04x}", static_cast<int>(c)) : std::string(1, c);
    }
    return result + '"';
}

std::string toml_key(const std::string& key) {
    constexpr std::string_view bare = "abcdefghijklmnopqrstuvwxyz0123456789_-";
    return !key.empty() && lowered(key).find_first_not_of(bare) == std::string::npos ? key : toml_string(key);
}

std::string toml_entry(const Node& entry) { return toml_key(entry.name) + " = " + toml_value(entry); }

std::string toml_section(const std::string& heading, const Node& table) {
    std::string text = "[" + heading + "]\n";
    for (const Node& entry : table.children) text += toml_entry(entry) + "\n";
    return text;
}

}  // namespace

std::string toml_value(const Node& value) {
    if (value.kind == Node::Kind::number) return fmt::format("{}", value.number);
    if (value.kind == Node::Kind::boolean) return value.number != 0 ? "true" : "false";
    const bool table = value.kind == Node::Kind::table;
    if (!table && value.kind != Node::Kind::list) return toml_string(value.text);
    std::vector<std::string> parts;
    parts.reserve(value.children.size());
    for (const Node& child : value.children) parts.push_back(table ? toml_entry(child) : toml_value(child));
    return table ? "{ " + joined(parts) + " }" : "[" + joined(parts) + "]";
}

std::string toml_table(const std::string& section, const Node& table) {
    const std::string heading = section + "." + toml_key(table.name);
    Node plain = table;
    std::string below;
    for (const char* key : {"inputs", "outputs"}) {
        const Node* inner = table.find(key);
        if (inner == nullptr || inner->kind != Node::Kind::table) continue;
        below += "\n" + toml_section(heading + "." + key, *inner);
        plain.erase(key);
    }
    return toml_section(heading, plain) + below;
}

std::string toml_document(const Node& root) {
    const auto is_table = [](const Node& node) { return node.kind == Node::Kind::table; };
    std::vector<std::string> sections;
    for (const Node& section : root.children) {
        if (!std::ranges::all_of(section.children, is_table)) {
            sections.push_back(toml_section(toml_key(section.name), section));
            continue;
        }
        for (const Node& table : section.children) {
            sections.push_back(toml_section(toml_key(section.name) + "." + toml_key(table.name), table));
        }
    }
    return joined(sections, "\n");
}

}  // namespace cellflow
