#include "plugins/registry/settings/keys.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "conversions/error.hpp"
#include "conversions/text.hpp"

namespace cellflow {

Keys::Keys(Setting table, std::vector<Key> declared) : table_(std::move(table)), declared_(std::move(declared)) {
    const std::vector<std::string> names = names_of(declared_);
    for (const Setting& entry : table_.entries()) {
        if (std::ranges::find(names, entry.name()) != names.end()) continue;
        if (const auto meant = nearest(entry.name(), names)) misspelt_.insert(*meant);
        read_.insert(entry.name());
        const std::string place = table_.path().empty() ? "" : " in " + table_.path();
        table_.diagnostics().error(entry.node()->key_where, fmt::format("unknown key '{}'{}{}", entry.name(), place,
                                                                        suggestion(entry.name(), names)));
    }
}

const Key& Keys::declaration(std::string_view key) const {
    const auto found = std::ranges::find(declared_, key, &Key::name);
    if (found == declared_.end()) fail("{} reads the key '{}', which it does not declare", table_.path(), key);
    return *found;
}

bool Keys::has(std::string_view key) const {
    return table_.is_table() && table_.node()->find(declaration(key).name) != nullptr;
}

Setting Keys::operator[](std::string_view key) {
    const Key& declared = declaration(key);
    read_.emplace(key);
    if (has(key)) return table_.child(table_.node()->find(key), key);
    if (!declared.fallback.empty()) {
        Node& fallback = fallbacks_.emplace_back(Node::of_word(declared.fallback));
        fallback.where = table_.where();
        return table_.child(&fallback, key);
    }
    if (table_.is_table() && !choice_failed_ && !misspelt_.contains(key)) {
        const std::string choices = declared.takes.choices.empty() ? "" : ": " + joined(declared.takes.choices);
        table_.reject(fmt::format("needs the key '{}' ({}{})", key, declared.help, choices));
    }
    return table_.child(nullptr, key);
}

double Keys::value(std::string_view key) { return (*this)[key].value(declaration(key).takes.quantity.value()); }

double Keys::positive(std::string_view key) { return (*this)[key].positive(declaration(key).takes.quantity.value()); }

std::optional<double> Keys::optional_positive(std::string_view key) {
    return has(key) ? std::optional(positive(key)) : std::nullopt;
}

std::size_t Keys::choice_index(std::string_view key) {
    const auto index = (*this)[key].choice(declaration(key).takes.choices);
    if (!index && has(key)) choice_failed_ = true;
    return index.value_or(0);
}

std::string Keys::either(const std::vector<std::string>& keys) {
    std::vector<std::string> given;
    std::ranges::copy_if(keys, std::back_inserter(given), [&](const std::string& key) { return has(key); });
    if (given.size() == 1) return given[0];
    if (given.empty()) {
        table_.reject("needs one of the keys " + joined(keys));
    } else {
        (*this)[given[1]].reject("give only one of " + joined(given));
    }
    return "";
}

void Keys::use_units(const UnitContext& units) { table_ = {table_.node(), table_.path(), table_.diagnostics(), units}; }

void Keys::warn_of_unread() const {
    if (!table_.is_table()) return;
    for (const Setting& entry : table_.entries()) {
        if (!read_.contains(entry.name())) entry.warn("has no effect with these settings");
    }
}

}  // namespace cellflow
