#include "conversions/units.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <unordered_map>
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

/// Replaces the signs of other keyboards, and the one-character units of Japanese ones.
void to_ascii(std::string& text) {
    static constexpr std::pair<std::string_view, std::string_view> substitutions[] = {
        {"³", "3"},    {"²", "2"},   {"₂", "2"},   {"⁻¹", "-1"}, {"−", "-"},     {"µ", "u"},     {"μ", "u"},
        {"°", "deg"},  {"º", "deg"}, {"˚", "deg"}, {"ﾟ", "deg"}, {"゜", "deg"},  {"℃", "degC"},  {"℉", "degF"},
        {"·", ""},     {"⋅", ""},    {"・", ""},   {"･", ""},    {"\u00a0", ""}, {"\u202f", ""}, {"\u3000", ""},
        {"″", "\""},   {"”", "\""},  {"ℓ", "L"},   {"㎩", "Pa"}, {"㍱", "hPa"},  {"㎪", "kPa"},  {"㎫", "MPa"},
        {"㎎", "mg"},  {"㎏", "kg"}, {"㎜", "mm"}, {"㎝", "cm"}, {"㎞", "km"},   {"㎠", "cm2"},  {"㎡", "m2"},
        {"㎤", "cm3"}, {"㎥", "m3"}, {"㏄", "cc"}, {"㎖", "mL"}, {"㎾", "kW"},   {"㎳", "ms"},   {"㎐", "Hz"},
        {"㏙", "ppm"}};
    for (const auto& [from, to] : substitutions) replace_all(text, from, to);
    // The full-width characters start at U+FF01, and have the same order as ASCII.
    for (std::size_t at = 0; (at = text.find('\xEF', at)) != text.npos && at + 2 < text.size(); ++at) {
        const int code = (text[at + 1] - '\xBC') * 64 + (text[at + 2] - '\x80');
        if (code >= 1 && code <= 94) text.replace(at, 3, 1, static_cast<char>(' ' + code));
    }
}

/// Drops every difference that does not matter, but for letter case.
std::string plain(std::string_view spelling) {
    std::string text(trimmed(spelling));
    if (std::ranges::any_of(text, [](char c) { return (c & 0x80) != 0; })) to_ascii(text);
    if (text == "min-1" || text == "min^-1" || text == "s-1" || text == "s^-1") return text[0] == 's' ? "1/s" : "1/min";
    if (text == "-") return text;
    std::erase_if(text, [](char c) {
        return c == ' ' || c == '_' || c == '^' || c == '*' || c == '.' || c == '-' || c == '(' || c == ')';
    });
    // "deg" goes from before a temperature scale's letter. It stays as the unit of angle, as in °KW for a crank angle.
    const std::string lower = lowered(text);
    const std::size_t at = lower.find("deg");
    const bool is_scale = at != lower.npos && lower.find_first_of("cfk", at) == at + 3 &&
                          lower.compare(at + 3, 2, "kw") != 0 && lower.compare(at + 3, 2, "ca") != 0;
    if (is_scale) text.erase(at, 3);
    return text;
}

struct Entry {
    std::string spelling;  ///< plain, with its letter case
    Unit unit;
    std::string_view meaning;  ///< of an abbreviation
};
/// For each quantity, by the spelling in lower case.
using Index = std::vector<std::unordered_multimap<std::string, Entry>>;

Index make_index() {
    Index index(all_quantities().size());
    const auto add = [&](const Unit& unit, const std::string& spelling, std::string_view meaning = {}) {
        index[static_cast<std::size_t>(unit.quantity)].insert(
            {lowered(plain(spelling)), {plain(spelling), unit, meaning}});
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
    const auto [first, last] = index[static_cast<std::size_t>(quantity)].equal_range(lowered(text));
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
    constexpr std::string_view inches_of_water[] = {"inh2o",     "inh20",   "inwc",  "inwg",  "inaq", "iwc",  "inchh2o",
                                                    "inchesh2o", "inofh2o", "\"h2o", "\"h20", "\"wc", "\"wg", "''h2o"};
    if (std::ranges::count(inches_of_water, lower) == 0) return std::nullopt;
    const bool assumed = context.water_column.empty();
    auto unit = find_bare_pressure("inH2O@" + (assumed ? "60F" : context.water_column), context);
    if (unit) unit->assumed_water_column = assumed;
    return unit;
}

std::optional<Unit> find_pressure(const std::string& text, const UnitContext& context) {
    static constexpr std::pair<std::string_view, Datum> endings[] = {
        {"", Datum::unstated},   {"a", Datum::absolute},   {"abs", Datum::absolute},     {"g", Datum::gauge},
        {"gauge", Datum::gauge}, {"d", Datum::difference}, {"diff", Datum::difference},  {"rel", Datum::gauge},
        {"ü", Datum::gauge},     {"gage", Datum::gauge},   {"absolute", Datum::absolute}};
    const std::string lower = lowered(text);
    for (const auto& [ending, datum] : endings) {
        if (!lower.ends_with(ending)) continue;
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
    static const std::vector<std::string> lists = [] {
        std::vector<std::string> all;
        for (const Quantity each : all_quantities()) all.push_back(joined(examples(each)));
        return all;
    }();
    return fmt::format("; convert it to one of the known units of {}: {}", name_of(*quantity),
                       lists[static_cast<std::size_t>(*quantity)]);
}

/// Nothing for a spelling that can be no unit.
std::optional<std::string> prepared(std::string_view spelling) {
    if (spelling.size() > longest_spelling) return std::nullopt;
    spelling = trimmed(spelling);
    if (spelling.starts_with('[') && spelling.ends_with(']'))
        spelling = trimmed(spelling.substr(1, spelling.size() - 2));
    if (const std::size_t start = start_of_unit_after_symbol(spelling); start > 0) spelling.remove_prefix(start);
    if (spelling == "in_h2o" || spelling == "in_h20") spelling = "inH2O@60F";  // CyFlex has no other inch of water
    std::string text = plain(spelling.empty() ? "1" : spelling);
    if (may_be_mega_volume(text)) return std::nullopt;
    return text == "R" ? "degR" : std::move(text);
}

std::optional<Unit> find_prepared(const std::string& text, Quantity quantity, const UnitContext& context) {
    auto unit = find_plain(text, quantity, context);
    if (unit) unit->quantity = quantity;
    return unit;
}

void refuse_if_ambiguous(const std::string& shown) {
    const std::string text = plain(shown);
    for (const auto& row : unit_table::ambiguous_units()) {
        for (const std::string& spelling : split_spellings(row.spellings)) {
            if (same_name(text.substr(0, text.find('/')), spelling))
                refuse("'{}' has two meanings: {} could be {}", shown, spelling, row.meanings);
        }
    }
}

}  // namespace

std::size_t start_of_unit_after_symbol(std::string_view text) {
    using enum Quantity;
    constexpr std::pair<std::string_view, Quantity> symbols[] = {
        {"I", current},   {"U", voltage},   {"p", pressure}, {"dp", pressure}, {"T", temperature}, {"P", power},
        {"n", frequency}, {"f", frequency}, {"M", torque},   {"F", force},     {"v", velocity}};
    const std::size_t slash = text.find('/');
    if (slash == text.npos || text.size() > longest_spelling || text == "T/C") return 0;  // T/C is a thermocouple
    for (const auto& [symbol, quantity] : symbols) {
        if (trimmed(text.substr(0, slash)) == symbol && find_plain(plain(text.substr(slash + 1)), quantity, {}))
            return slash + 1;
    }
    return 0;
}

std::optional<Unit> find_unit(std::string_view spelling, Quantity quantity, const UnitContext& context) {
    const std::optional<std::string> text = prepared(spelling);
    return text ? find_prepared(*text, quantity, context) : std::nullopt;
}

std::optional<Unit> find_unit(std::string_view spelling, const UnitContext& context) {
    const std::optional<std::string> text = prepared(spelling);
    if (!text) return std::nullopt;
    for (const Quantity quantity : all_quantities()) {
        auto unit = find_prepared(*text, quantity, context);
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
    refuse_if_ambiguous(shown);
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
