#include "conversions/units.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <vector>

#include "conversions/error.hpp"
#include "conversions/text.hpp"
#include "conversions/unit_table.hpp"

namespace cellflow {
namespace {

constexpr std::size_t longest_spelling = 64;

std::vector<std::string> split_spellings(std::string_view spellings) {
    std::vector<std::string> parts(1);
    for (const char c : spellings) {
        if (c == '|') {
            parts.emplace_back();
        } else {
            parts.back() += c;
        }
    }
    return parts;
}

/// Drops every difference that does not matter, but for letter case.
std::string plain(std::string_view spelling) {
    static constexpr std::pair<std::string_view, std::string_view> substitutions[] = {
        {"³", "3"},   {"²", "2"},    {"₂", "2"},    {"µ", "u"}, {"μ", "u"}, {"°", "deg"},   {"º", "deg"},
        {"˚", "deg"}, {"℃", "degC"}, {"℉", "degF"}, {"·", ""},  {"⋅", ""},  {"\u00a0", ""}, {"\u202f", ""}};
    std::string text(trimmed(spelling));
    for (const auto& [from, to] : substitutions) replace_all(text, from, to);
    if (text == "-") return text;
    std::erase_if(text, [](char c) { return std::string_view(" _^*.-()").find(c) != std::string_view::npos; });
    // "deg" goes from before a temperature scale's letter, and stays as the unit of angle.
    const std::string lower = lowered(text);
    const std::size_t at = lower.find("deg");
    if (at != lower.npos && lower.find_first_of("cfk", at) == at + 3) text.erase(at, 3);
    return text;
}

struct Entry {
    std::string spelling;  ///< plain, with its letter case
    Unit unit;
    std::string_view meaning;  ///< of an abbreviation
};
using Index = std::multimap<std::pair<Quantity, std::string>, Entry>;

Index make_index() {
    Index index;
    const auto add = [&](const Unit& unit, const std::string& spelling, std::string_view meaning = {}) {
        index.insert({{unit.quantity, lowered(plain(spelling))}, {plain(spelling), unit, meaning}});
    };
    for (const auto& row : unit_table::simple_units()) {
        for (const std::string& spelling : split_spellings(row.spellings)) {
            add({.quantity = row.quantity, .scale = row.scale, .zero = row.zero, .basis = row.basis}, spelling);
            if (row.quantity != Quantity::standard_volume || spelling[0] == 'M') continue;
            add({.quantity = row.quantity, .scale = row.scale, .normal = true}, "N" + spelling.substr(1));
        }
    }
    for (const auto& row : unit_table::abbreviations()) {
        for (const std::string& spelling : split_spellings(row.spellings)) add({row.quantity}, spelling, row.meaning);
    }
    return index;
}

/// Where case separates two units (mPa, MPa) the first letter decides, unless all the text is in one case.
const Entry* find_entry(const std::string& text, Quantity quantity) {
    static const Index index = make_index();
    const auto [first, last] = index.equal_range({quantity, lowered(text)});
    if (first == last) return nullptr;
    if (std::next(first) == last) return &first->second;
    const bool mixed = text != lowered(text) && std::ranges::any_of(text, [](char c) { return c >= 'a' && c <= 'z'; });
    for (auto found = first; found != last; ++found) {
        const std::string& spelling = found->second.spelling;
        if (spelling == text || (mixed && spelling[0] == text[0])) return &found->second;
    }
    return nullptr;
}

std::optional<Unit> find_plain(const std::string& text, Quantity quantity, const UnitContext& context);

std::optional<Unit> find_bare_pressure(const std::string& text, const UnitContext& context) {
    if (const Entry* entry = find_entry(text, Quantity::pressure)) return entry->unit;
    const std::string lower = lowered(text);
    if (lower != "inh2o" && lower != "inwc" && lower != "\"h2o" && lower != "\"wc") return std::nullopt;
    const bool assumed = context.water_column.empty();
    auto unit = find_bare_pressure("inH2O@" + (assumed ? "60F" : context.water_column), context);
    if (unit) unit->assumed_water_column = assumed;
    return unit;
}

std::optional<Unit> find_pressure(const std::string& text, const UnitContext& context) {
    static constexpr std::pair<std::string_view, Datum> endings[] = {
        {"", Datum::unstated},   {"a", Datum::absolute},   {"abs", Datum::absolute},   {"g", Datum::gauge},
        {"gauge", Datum::gauge}, {"d", Datum::difference}, {"diff", Datum::difference}};
    for (const auto& [ending, datum] : endings) {
        if (!lowered(text).ends_with(ending)) continue;
        if (auto unit = find_bare_pressure(text.substr(0, text.size() - ending.size()), context)) {
            unit->datum = datum;
            return unit;
        }
    }
    return std::nullopt;
}

std::optional<Unit> find_ratio(const std::string& text, const unit_table::Ratio& ratio, const UnitContext& context) {
    const std::size_t slash = text.rfind('/');
    if (slash == text.npos) return std::nullopt;
    const std::string above = slash == 0 ? "1" : text.substr(0, slash);
    std::string below = text.substr(slash + 1);
    // Vendors write kg/M for a minute. But "mm/m" is no velocity.
    if (lowered(below) == "m" && ratio.denominator == Quantity::time && ratio.quantity != Quantity::velocity) {
        below = "min";
    }
    auto unit = find_plain(above, ratio.numerator, context);
    const auto divisor = find_plain(below, ratio.denominator, context);
    if (!unit || !divisor) return std::nullopt;
    unit->scale /= divisor->scale;
    unit->assumed_water_column = divisor->assumed_water_column;
    return unit;
}

std::optional<Unit> find_plain(const std::string& text, Quantity quantity, const UnitContext& context) {
    if (difference_of(quantity) == Quantity::pressure_difference) return find_pressure(text, context);
    if (quantity == Quantity::temperature_difference) {
        const auto unit = find_plain(text, Quantity::temperature, context);
        return unit ? std::optional(Unit{.scale = unit->scale}) : std::nullopt;
    }
    if (const Entry* entry = find_entry(text, quantity)) {
        if (!entry->meaning.empty()) return find_plain(plain(entry->meaning), quantity, context);
        Unit unit = entry->unit;
        if (unit.normal) unit.scale *= context.normal_volume;
        unit.assumed_standard = quantity == Quantity::standard_volume && !unit.normal && context.standard_is_assumed;
        return unit;
    }
    for (const auto& ratio : unit_table::ratios()) {
        if (ratio.quantity == quantity) return find_ratio(text, ratio, context);
    }
    return std::nullopt;
}

/// As "ML/d" is: a megalitre to a waterworks, and a millilitre to whoever is careless of case.
bool may_be_mega_volume(const std::string& text) {
    const std::string above = text.substr(0, text.find('/'));
    const bool minds_case = std::ranges::any_of(text, [](char c) { return c >= 'a' && c <= 'z'; });
    return minds_case && (above == "ML" || above == "Ml" || above == "Mm3");
}

/// Spellings to suggest for `quantity`, or for any.
std::vector<std::string> examples(std::optional<Quantity> quantity) {
    std::vector<std::string> found;
    const auto fits = [&](Quantity other) { return !quantity || difference_of(other) == difference_of(*quantity); };
    for (const auto& row : unit_table::simple_units()) {
        if (fits(row.quantity)) found.push_back(split_spellings(row.spellings)[0]);
    }
    for (const auto& row : unit_table::ratios()) {
        if (fits(row.quantity)) std::ranges::move(split_spellings(row.examples), std::back_inserter(found));
    }
    for (const auto& row : unit_table::abbreviations()) {
        if (fits(row.quantity)) found.push_back(split_spellings(row.spellings)[0]);
    }
    return found;
}

/// One letter can change a unit a thousandfold, so a similar unit is never suggested. Only a doubled last letter and a
/// plural are taken for slips.
std::string unit_advice(const std::string& spelling, std::optional<Quantity> quantity) {
    const std::string shorter = spelling.substr(0, spelling.size() - 1);
    const bool is_slip = shorter.size() > 1 && (spelling.back() == shorter.back() || spelling.back() == 's');
    if (is_slip && (quantity ? find_unit(shorter, *quantity) : find_unit(shorter)))
        return fmt::format("; did you mean '{}'?", shorter);
    if (!quantity) return "";
    return fmt::format("; convert it to one of the known units of {}: {}", name_of(*quantity),
                       joined(examples(quantity)));
}

}  // namespace

std::optional<Unit> find_unit(std::string_view spelling, Quantity quantity, const UnitContext& context) {
    if (spelling.size() > longest_spelling) return std::nullopt;
    spelling = trimmed(spelling);
    if (spelling == "in_h2o" || spelling == "in_h20") spelling = "inH2O@60F";  // CyFlex has no other inch of water
    if (spelling.empty()) spelling = "1";
    std::string text = plain(spelling);
    if (may_be_mega_volume(text)) return std::nullopt;
    if (lowered(text) == "r" && quantity != Quantity::angle) text = "degR";
    auto unit = find_plain(text, quantity, context);
    if (unit) unit->quantity = quantity;
    return unit;
}

std::optional<Unit> find_unit(std::string_view spelling, const UnitContext& context) {
    for (const Quantity quantity : all_quantities()) {
        auto unit = find_unit(spelling, quantity, context);
        if (!unit) continue;
        if (unit->datum == Datum::difference) unit->quantity = Quantity::pressure_difference;
        return unit;
    }
    return std::nullopt;
}

Unit parse_unit(std::string_view spelling, std::optional<Quantity> quantity, const UnitContext& context) {
    if (auto unit = quantity ? find_unit(spelling, *quantity, context) : find_unit(spelling, context)) return *unit;
    const std::string shown = printable(trimmed(spelling).substr(0, longest_spelling));
    if (quantity && shown.empty()) refuse("a {} needs a unit, such as {}", name_of(*quantity), si_unit(*quantity));
    if (quantity == Quantity::viscosity && find_unit(spelling, Quantity::kinematic_viscosity)) {
        refuse("'{}' is a unit of kinematic viscosity, which a meter takes as the input 'kinematic_viscosity'", shown);
    }
    if (const auto other = find_unit(spelling, context); other && quantity) {
        refuse("'{}' is a unit of {}, not of {} (such as {})", shown, name_of(other->quantity), name_of(*quantity),
               si_unit(*quantity));
    }
    if (const std::string lower = lowered(shown); lower.starts_with("mpa") && find_unit("k" + lower.substr(1))) {
        refuse("'{}' could be mPa or MPa: write it in its proper case", shown);
    }
    if (shown.starts_with('M') && find_unit("m" + lowered(shown.substr(1)))) {
        refuse("the M of '{}' could be milli or mega: write m for milli, or use a unit without a prefix", shown);
    }
    refuse("unknown unit '{}'{}", shown, unit_advice(shown, quantity));
}

std::string basis_fault(Basis given, Basis wanted) {
    constexpr std::string_view names[] = {"", "a fraction by mole", "a fraction by mass", "a relative humidity"};
    constexpr std::string_view inputs[] = {"", "water_fraction", "humidity_ratio", "relative_humidity"};
    if (given == Basis::unstated || wanted == Basis::unstated || given == wanted) return "";
    const auto index = static_cast<std::size_t>(given);
    return fmt::format("its unit is that of {}, but this is {}. A humidity in that unit is the input '{}'",
                       names[index], names[static_cast<std::size_t>(wanted)], inputs[index]);
}

}  // namespace cellflow
