#pragma once

#include <span>
#include <string_view>

#include "conversions/units.hpp"

/// The data behind units.hpp. Spellings are separated by `|`, and the first is the one that messages suggest.
namespace cellflow::unit_table {

/// A unit defined by its size in SI.
struct Simple {
    Quantity quantity;
    std::string_view spellings;
    double scale;
    double zero = 0;  ///< absolute zero lies this many of the unit below its own zero
    Basis basis = Basis::unstated;
};

/// Every unit of `numerator` over every unit of `denominator` is a unit of `quantity`.
struct Ratio {
    Quantity quantity;
    Quantity numerator;
    Quantity denominator;
    std::string_view examples;
};

/// Another name for a unit.
struct Abbreviation {
    Quantity quantity;
    std::string_view spellings;
    std::string_view meaning;
};

/// A spelling that has two meanings, and is therefore refused.
struct Ambiguous {
    std::string_view spellings;
    std::string_view meanings;
};

std::span<const Ambiguous> ambiguous_units();
std::span<const Simple> simple_units();
std::span<const Ratio> ratios();
std::span<const Abbreviation> abbreviations();

}  // namespace cellflow::unit_table
