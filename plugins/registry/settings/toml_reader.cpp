#include <fmt/format.h>
#include <toml++/toml.h>

#include <algorithm>
#include <cerrno>
#include <cstdio>
#include <cstring>

#include "conversions/error.hpp"
#include "conversions/text.hpp"
#include "plugins/registry/settings/document.hpp"

namespace cellflow {
namespace {

using SharedFile = std::shared_ptr<const SourceFile>;
constexpr std::size_t deepest_nesting = 32;

Location location_of(const toml::source_region& region, const SharedFile& file) {
    return {file, region.begin.line, region.begin.column};
}

Node to_node(const toml::node& value, const SharedFile& file, std::size_t depth) {
    Node node{.kind = Node::Kind::date, .where = location_of(value.source(), file)};
    if (depth > deepest_nesting) refuse("{}", located(node.where, "tables and lists are nested too deeply"));
    if (const auto* table = value.as_table()) {
        node.kind = Node::Kind::table;
        for (const auto& [key, child] : *table) {
            Node& entry = node.children.emplace_back(to_node(child, file, depth + 1));
            entry.name = key.str();
            entry.key_where = location_of(key.source(), file);
        }
        const auto position = [](const Node& entry) { return std::pair(entry.key_where.line, entry.key_where.column); };
        std::ranges::stable_sort(node.children, {}, position);
    } else if (const auto* list = value.as_array()) {
        node.kind = Node::Kind::list;
        for (const toml::node& item : *list) node.children.push_back(to_node(item, file, depth + 1));
    } else if (const auto* text = value.as_string()) {
        node.kind = Node::Kind::text;
        node.text = text->get();
    } else if (const auto* boolean = value.as_boolean()) {
        node.kind = Node::Kind::boolean;
        node.number = boolean->get() ? 1 : 0;
    } else if (const auto* date = value.as_date()) {
        node.text = fmt::format("{:04}-{:02}-{:02}", date->get().year, date->get().month, date->get().day);
    } else if (value.is_number()) {
        node.kind = Node::Kind::number;
        node.number = value.is_integer() ? static_cast<double>(value.as_integer()->get()) : *value.value<double>();
    }
    return node;
}

/// toml++ limits the nesting of brackets, but would overflow the stack on a key of a million dotted parts.
void check_key_depth(const SharedFile& file) {
    constexpr std::size_t most_dots = 200;
    std::size_t line = 1;
    std::size_t dots = 0;
    char previous = 0;
    for (const char c : file->text) {
        if (c == '\n') ++line;
        if (c == '\n' || c == ',') dots = 0;
        if (c == '.' && previous != '.' && ++dots > most_dots) {
            refuse("{}", located({file, line, 1}, "a key is nested too deeply"));
        }
        previous = c;
    }
}

/// Names a character that cannot be seen in an editor, if that is what the parser has met.
std::string invisible_cause(const Location& where) {
    const std::string& text = where.file->text;
    std::size_t start = 0;
    for (std::size_t line = 1; line < where.line && text.find('\n', start) != text.npos; ++line)
        start = text.find('\n', start) + 1;
    // The parser may report a carriage return at the start of the next line.
    for (std::size_t at = text.find('\r'); at < text.find('\n', start); at = text.find('\r', at + 1)) {
        if (text[at + 1] != '\n')
            return "a line ends in a bare carriage return (CR); save the file with LF or CRLF line ends";
    }
    std::size_t at = start;
    for (std::size_t column = 1; column < where.column && at < text.size(); ++column) {
        for (++at; at < text.size() && (text[at] & 0xC0) == 0x80;) ++at;
    }
    constexpr std::pair<std::string_view, std::string_view> spaces[] = {{"\u00a0", "a non-breaking space"},
                                                                        {"\u202f", "a non-breaking space"},
                                                                        {"\u2009", "a thin space"},
                                                                        {"\u3000", "a full-width space"},
                                                                        {"\u200b", "a zero-width space"}};
    for (const auto& [space, name] : spaces) {
        if (text.substr(at, text.find_first_of("\n\"'#", at) - at).find(space) != text.npos)
            return fmt::format(
                "this line has {}, as text copied from a document often has; type an ordinary space in its place",
                name);
    }
    return "";
}

std::string advice(const SourceFile& file, std::string_view problem) {
    const bool utf16 = file.text.starts_with("\xff\xfe") || file.text.starts_with("\xfe\xff");
    if (utf16 || lowered(problem).find("utf-8") != std::string::npos) return "; save the file as UTF-8";
    const bool after_value = problem.find("expected a comment or whitespace") != problem.npos ||
                             problem.find("could not determine value type") != problem.npos;
    return after_value ? R"(; text and values with a unit go in straight quotes: "52 mm")" : "";
}

}  // namespace

Node parse_document(std::string text, std::string name) {
    const auto file = std::make_shared<const SourceFile>(SourceFile{std::move(name), std::move(text)});
    if (file->text.size() > largest_cell_file) {
        refuse("{}: a cell file may be at most {} MiB", printable(file->name), largest_cell_file >> 20);
    }
    check_key_depth(file);
    try {
        Node root = to_node(toml::parse(file->text), file, 0);
        root.where = {file};
        return root;
    } catch (const toml::parse_error& error) {
        const std::string message = printable(error.description()) + advice(*file, error.description());
        const Location where = location_of(error.source(), file);
        const std::string cause = file->text.find('\0') == std::string::npos ? invisible_cause(where) : "";
        refuse("{}", located(where, cause.empty() ? message : cause));
    }
}

Node read_document(const std::filesystem::path& file) {
    const std::unique_ptr<std::FILE, int (*)(std::FILE*)> in(std::fopen(file.c_str(), "rbe"), std::fclose);
    std::string text;
    char buffer[1 << 14];
    while (in && text.size() <= largest_cell_file) {
        const std::size_t count = std::fread(buffer, 1, sizeof buffer, in.get());
        if (count == 0) break;
        text.append(buffer, count);
    }
    if (!in || std::ferror(in.get()) != 0) refuse("cannot read {}: {}", printable(file.string()), std::strerror(errno));
    return parse_document(std::move(text), file.string());
}

}  // namespace cellflow
