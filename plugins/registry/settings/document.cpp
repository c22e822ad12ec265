#include "plugins/registry/settings/document.hpp"

#include <algorithm>
#include <charconv>
#include <utility>

namespace cellflow {

Node Node::of_word(std::string_view word) {
    if (word == "true" || word == "false") return {.kind = Kind::boolean, .number = word == "true" ? 1.0 : 0.0};
    double number = 0;
    const auto [end, error] = std::from_chars(word.data(), word.data() + word.size(), number);
    return error == std::errc{} && end == word.data() + word.size() ? of(number) : of(std::string(word));
}

const Node* Node::find(std::string_view key) const {
    if (kind != Kind::table) return nullptr;
    const auto found = std::ranges::find(children, key, &Node::name);
    return found == children.end() ? nullptr : &*found;
}

Node* Node::find(std::string_view key) { return const_cast<Node*>(std::as_const(*this).find(key)); }

Node& Node::entry(std::string_view key) {
    if (Node* found = find(key)) return *found;
    return children.emplace_back(Node{.name = std::string(key)});
}

void Node::set(std::string_view key, Node value) {
    value.name = key;
    entry(key) = std::move(value);
}

void Node::erase(std::string_view key) {
    std::erase_if(children, [&](const Node& child) { return child.name == key; });
}

}  // namespace cellflow
