#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace cellflow {

/// Without the white space at either end.
std::string_view trimmed(std::string_view text);

/// ASCII letters in lower case, whatever the locale.
std::string lowered(std::string_view text);

std::string joined(const std::vector<std::string>& parts, std::string_view separator = ", ");

void replace_all(std::string& text, std::string_view from, std::string_view to);

/// Safe to show in a terminal: control characters and broken UTF-8 become `\xNN`.
std::string printable(std::string_view text);

/// FNV-1a: the same for the same text, in every release.
std::uint64_t fingerprint(std::string_view text);

/// The candidate that is the fewest edits from `word`, however many those are. There must be one.
const std::string& closest(std::string_view word, const std::vector<std::string>& candidates);

/// The candidate that `word` is most likely a misspelling of, if any is close.
std::optional<std::string> nearest(std::string_view word, const std::vector<std::string>& candidates);

/// The end of an error message: "; did you mean 'bore'?", or else the candidates if they are few.
std::string suggestion(std::string_view word, const std::vector<std::string>& candidates);

/// Whether two variable names differ by no more than letter case and outer spaces.
bool same_name(std::string_view a, std::string_view b);

/// The index of the item whose `name` matches exactly, or else of the only one that is the `same_name`.
template <typename Items>
std::optional<std::size_t> find_named(const Items& items, std::string_view name) {
    for (std::size_t i = 0; i < items.size(); ++i) {
        if (items[i].name == name) return i;
    }
    std::optional<std::size_t> found;
    for (std::size_t i = 0; i < items.size(); ++i) {
        if (!same_name(items[i].name, name)) continue;
        if (found) return std::nullopt;
        found = i;
    }
    return found;
}

/// The `name` of each item.
template <typename Items>
std::vector<std::string> names_of(const Items& items) {
    std::vector<std::string> names;
    names.reserve(std::size(items));
    for (const auto& item : items) names.emplace_back(item.name);
    return names;
}

}  // namespace cellflow
