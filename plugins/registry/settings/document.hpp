#pragma once

#include <filesystem>
#include <string>
#include <string_view>
#include <vector>

#include "plugins/registry/settings/diagnostics.hpp"

namespace cellflow {

/// A TOML value that remembers where it stood. A table keeps its entries in the order of the file.
struct Node {
    enum class Kind { table, list, text, number, boolean, date };

    Kind kind = Kind::table;
    std::string name;  ///< its key in the table that holds it
    std::string text;
    double number = 0;  ///< or 1 and 0 for true and false
    std::vector<Node> children;
    Location where;
    Location key_where;

    static Node of(std::string text) { return {.kind = Kind::text, .text = std::move(text)}; }
    static Node of(double number) { return {.kind = Kind::number, .number = number}; }
    static Node of(std::vector<Node> items) { return {.kind = Kind::list, .children = std::move(items)}; }

    /// A word from a command line or a declaration: a number or boolean if it is wholly one, else text.
    static Node of_word(std::string_view word);

    const Node* find(std::string_view key) const;
    Node* find(std::string_view key);

    /// The entry with this key, added as an empty table if there is none.
    Node& entry(std::string_view key);
    void set(std::string_view key, Node value);
    void erase(std::string_view key);
};

inline constexpr std::size_t largest_cell_file = 4 << 20;

/// Throws InputError for a file that cannot be read, is too large, or is not TOML.
Node read_document(const std::filesystem::path& file);
Node parse_document(std::string text, std::string name);

/// One value as TOML, on one line. Numbers read back to the same bits.
std::string toml_value(const Node& value);

/// One table of a section as people write it: `[meter.NAME]`, with its inputs and outputs under headings of their own.
std::string toml_table(const std::string& section, const Node& table);

/// A document of sections as TOML: `[cell]`, `[meter.NAME]` and so on, with deeper tables inline.
std::string toml_document(const Node& root);

}  // namespace cellflow
