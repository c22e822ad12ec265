#pragma once

#include <list>
#include <set>
#include <string>
#include <vector>

#include "plugins/registry/settings/setting.hpp"

namespace cellflow {

/// What a key takes: a value of some quantity, one of some words, or another form that is described in words.
struct Takes {
    Takes(Quantity of) : quantity(of) {}
    Takes(const char* described) : form(described) {}
    Takes(std::vector<std::string> words) : choices(std::move(words)) {}

    std::optional<Quantity> quantity;
    std::vector<std::string> choices;
    std::string form;
};

inline Takes one_of(std::vector<std::string> words) { return {std::move(words)}; }

/// A key's one declaration, which drives its validation, `cellflow types` and the reference pages.
struct Key {
    std::string name;
    Takes takes;
    std::string fallback;  ///< its default, as a user would write it but without quotes; empty if it has none
    std::string help;
};

/// A table of a cell file, read through the declarations of its keys. An undeclared key is an error.
/// Like Setting, this reports and never throws.
class Keys {
public:
    Keys(Setting table, std::vector<Key> declared);

    /// Whether the file gives it.
    bool has(std::string_view key) const;

    /// What the file gives, else the default. Having neither is reported.
    Setting operator[](std::string_view key);

    /// In SI, of the declared quantity.
    double value(std::string_view key);
    double positive(std::string_view key);
    std::optional<double> optional_positive(std::string_view key);

    /// The word's place among the declared choices, as an enumeration in the same order. The first after an error.
    template <typename Enumeration>
    Enumeration choice(std::string_view key) {
        return static_cast<Enumeration>(choice_index(key));
    }

    /// The one of several alternative keys that is given; empty once none or several have been reported.
    std::string either(const std::vector<std::string>& keys);

    /// The table as a whole, for a message that concerns no single key.
    const Setting& table() const { return table_; }

    /// Later values are read with these units.
    void use_units(const UnitContext& units);

    /// Warns of each key that is given but was never read: with the other settings, it has no effect.
    void warn_of_unread() const;

private:
    const Key& declaration(std::string_view key) const;
    std::size_t choice_index(std::string_view key);

    Setting table_;
    std::vector<Key> declared_;
    std::list<Node> fallbacks_;
    std::set<std::string, std::less<>> read_;
    std::set<std::string, std::less<>> misspelt_;
    bool choice_failed_ = false;  ///< which keys are needed depends on choices, so is then unknown
};

}  // namespace cellflow
