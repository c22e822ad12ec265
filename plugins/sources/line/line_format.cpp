#include "plugins/sources/line/line_format.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <optional>
#include <tuple>

#include "conversions/noticeable_error.hpp"
#include "conversions/text.hpp"
#include "plugins/protocols/reply_text.hpp"

namespace cellflow::line_source {
namespace {

bool is_digit(char c) { return c >= '0' && c <= '9'; }
bool is_letter(char c) { return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z'); }

/// Where the text after `label` begins. A label that starts with a letter must start a word: "T=" is not in "dT=".
std::size_t end_of_label(std::string_view line, const std::string& label) {
    for (std::size_t at = line.find(label); at != line.npos; at = line.find(label, at + 1)) {
        if (at == 0 || !is_letter(line[at - 1]) || !is_letter(label[0])) return at + label.size();
    }
    return line.npos;
}

/// A balance prints its sign at the left edge, apart from the digits: "-   12.5 g". Between two numbers, a lone "-"
/// marks a missing value instead.
void join_signs(std::vector<std::string>& fields) {
    for (std::size_t i = 0; i + 1 < fields.size(); ++i) {
        const bool is_sign = fields[i] == "-" || fields[i] == "+";
        if (!is_sign || fields[i + 1].empty() || !(is_digit(fields[i + 1][0]) || fields[i + 1][0] == '.') ||
            (i > 0 && number_in_reply(fields[i - 1])))
            continue;
        fields[i] += fields[i + 1];
        fields.erase(fields.begin() + static_cast<std::ptrdiff_t>(i) + 1);
    }
}

/// Units that instruments can be switched to, and that the table of units lacks or refuses.
bool is_rare_unit(std::string_view printed, Quantity quantity) {
    constexpr std::string_view of_balances[] = {"oz",  "ozt", "ct",  "gn",  "gr",  "dwt", "mom", "tl",
                                                "tlh", "tls", "tlt", "tol", "pcs", "pc",  "%",   "ton"};
    constexpr std::string_view of_gauges[] = {"at", "ata", "atu", "ksi", "psf", "ftH2O", "oz/in2"};
    const auto is_printed = [&](std::string_view unit) { return same_name(unit, printed); };
    if (quantity == Quantity::mass) return std::ranges::any_of(of_balances, is_printed);
    return difference_of(quantity) == Quantity::pressure_difference && std::ranges::any_of(of_gauges, is_printed);
}

/// Whether `printed` is a unit of the same quantity as `expected`, but of another size or from another zero.
bool is_other_unit(std::string_view printed, const std::string& expected) {
    const std::optional<Unit> wanted = find_unit(expected);
    // Vaisala prints 'C, and other instruments have the degree sign of Latin-1 or of code page 437.
    if (printed.find_first_of("'\xB0\xF8") == 0) printed.remove_prefix(1);
    if (!wanted || printed.empty() || number_in_reply(printed)) return false;
    const std::optional<Unit> given = find_unit(printed, wanted->quantity);
    if (!given) return is_rare_unit(printed, wanted->quantity);
    const bool has_other_datum =
        given->datum != Datum::unstated && wanted->datum != Datum::unstated && given->datum != wanted->datum;
    return std::abs(given->scale / wanted->scale - 1) > noticeable_error || given->zero != wanted->zero ||
           has_other_datum;
}

/// Whether the comma at `at` could be a mark of thousands, as in "1,234.5".
bool may_mark_thousands(std::string_view line, std::size_t at) {
    const std::size_t before = line.find_last_not_of("0123456789", at - 1);
    return (before == line.npos || line[before] != '.') && line.find_first_not_of("0123456789", at + 1) == at + 4 &&
           line[at + 4] == '.';
}

/// The first character from 0, and how many there are.
std::pair<std::size_t, std::size_t> read_place(const Setting& setting) {
    const std::vector<Setting> ends = setting.is_list() ? setting.items() : std::vector<Setting>{};
    if (ends.size() == 2 && ends[0].count() >= 1 && ends[1].count() >= ends[0].count())
        return {ends[0].count() - 1, ends[1].count() - ends[0].count() + 1};
    setting.reject("expected the first and the last character, counted from 1, as in [5, 14]");
    return {0, 1};
}

/// Whether one number with a decimal point goes on across the place before `at`. Whole numbers, and several numbers
/// with points, may well stand side by side in a line of fixed width.
bool cuts_a_number(std::string_view line, std::size_t at) {
    constexpr std::string_view in_numbers = "0123456789.";
    if (at == 0 || at >= line.size() || in_numbers.find(line[at - 1]) == line.npos) return false;
    const std::size_t begin = line.find_last_not_of(in_numbers, at - 1) + 1;
    const std::size_t end = std::min(line.find_first_not_of(in_numbers, at), line.size());
    const bool has_exponent = (line[at] == 'E' || line[at] == 'e') && line.find_first_of("+-0123456789", at) == at + 1;
    return (end > at || has_exponent) && std::ranges::count(line.substr(begin, end - begin), '.') == 1;
}

}  // namespace

std::vector<Key> LineFormat::keys() {
    return {{"separator", "one character", "", "between fields; else blanks, commas and semicolons all separate"},
            {"decimal", "`.` or `,`", "", "the decimal mark; else a point"},
            {"bad_words", "list of text", "",
             "a field that makes the whole row bad; else Alicat's `MOV`, `VOV`, `POV`, `TOV` and `ADC`, and a "
             "balance's `OL` and `^`"}};
}

std::vector<Key> LineFormat::variable_keys() {
    return {{"field", "whole number", "", "the place of the number in the line, from 1"},
            {"after", "text", "", "in place of `field`: the label before the number, such as `RH=`"},
            {"characters", "two whole numbers", "",
             "in place of `field`: the first and the last character of the number and its sign, from 1"}};
}

LineFormat::LineFormat(LinkSetup& setup) : bad_words_{"MOV", "VOV", "POV", "TOV", "ADC", "OL", "^"} {
    Keys& keys = setup.keys;
    states_its_marks_ = keys.has("separator") || keys.has("decimal");
    has_decimal_comma_ = keys.has("decimal") && keys["decimal"].choice({".", ","}) == 1;
    if (keys.has("separator")) separator_ = keys["separator"].text();
    if (keys.has("separator") && (separator_.size() != 1 || separator_ == (has_decimal_comma_ ? "," : ".")))
        keys["separator"].reject("expected one character that is not the decimal mark");
    if (keys.has("bad_words")) bad_words_ = keys["bad_words"].texts();
    for (Keys& table : setup.variables) {
        Variable& variable = variables_.emplace_back(Variable{table.table().name()});
        if (table.has("unit") && table["unit"].is_text()) variable.unit = table["unit"].text();
        const std::string key = table.either({"field", "after", "characters"});
        if (key == "characters") std::tie(variable.first_character, variable.characters) = read_place(table[key]);
        needed_characters_ = std::max(needed_characters_, variable.first_character + variable.characters);
        if (key == "after") variable.label = table[key].text();
        if (key == "field") variable.field = table[key].count() - 1;
        if (key == "field") needed_fields_ = std::max(needed_fields_, variable.field + 1);
        if (key == "after" && variable.label.empty()) table[key].reject("expected some text");
        if (key == "field" && table[key].count() == 0) table[key].reject("fields count from 1");
    }
}

std::vector<std::string> LineFormat::fields_of(std::string_view line) const {
    const bool blanks_separate = separator_.empty() || separator_ == " ";
    const std::string marks = separator_ == " "     ? ""
                              : !separator_.empty() ? separator_
                              : has_decimal_comma_  ? ";"
                                                    : ",;";
    std::vector<std::string> fields;
    for (bool is_last = false; !is_last;) {
        const std::size_t end = line.find_first_of(marks);
        is_last = end == line.npos;
        // Two marks with nothing between them enclose an empty field, so that the later fields keep their places.
        std::string_view part = trimmed(line.substr(0, end));
        do {
            const std::string_view field = part.substr(0, blanks_separate ? part.find_first_of(" \t") : part.npos);
            fields.emplace_back(field);
            part = trimmed(part.substr(field.size()));
        } while (!part.empty());
        if (!is_last) line.remove_prefix(end + 1);
    }
    if (blanks_separate) join_signs(fields);
    return fields;
}

/// "12,5 g" could be one number or two. A line of nothing but commas and numbers is a list, if it has several
/// variables.
void LineFormat::refuse_if_comma_is_unclear(std::string_view line) const {
    const bool is_list = trimmed(line).find_first_of(" \t;") == line.npos &&
                         (std::ranges::count(line, ',') > 1 || variables_.size() > 1 || variables_[0].field > 0);
    if (states_its_marks_ || is_list || std::ranges::all_of(variables_, &Variable::characters)) return;
    for (std::size_t at = line.find(',', 1); at < line.size() - 1; at = line.find(',', at + 1)) {
        if (!is_digit(line[at - 1]) || !is_digit(line[at + 1])) continue;
        if (may_mark_thousands(line, at)) {
            throw LinkError(
                LinkError::Kind::refused,
                quoted_reply(line) + R"( may have a mark of thousands; turn that off, or set separator = ",")");
        }
        if (line.find('.') != line.npos) continue;
        throw LinkError(LinkError::Kind::refused,
                        quoted_reply(line) + R"( may have a decimal comma; set decimal = "," or separator = ",")");
    }
}

std::string LineFormat::read_field(const Variable& variable, const std::vector<std::string>& fields,
                                   double& value) const {
    const std::size_t at = variable.field;
    if (at >= fields.size()) return "is missing";
    const std::string before = at > 0 ? fields[at - 1] : "";
    const bool has_own_sign = fields[at].starts_with('-') || fields[at].starts_with('+');
    const auto reads_before = [&](const Variable& other) { return other.is_by_place() && other.field + 1 == at; };
    if (before == "-" && !has_own_sign && std::ranges::none_of(variables_, reads_before))
        return "follows a '-', which may be its sign or a missing value; use `characters`, or give that field a "
               "variable";
    // As in "GS-   1.234", where the sign stands at the left edge of the number's place.
    const bool has_sign_before =
        !has_own_sign && before.size() > 1 && before.ends_with('-') && is_letter(before[before.size() - 2]);
    return read_number(variable, (has_sign_before ? "-" : "") + fields[at],
                       at + 1 < fields.size() ? fields[at + 1] : "", value);
}

std::string LineFormat::read_characters(const Variable& variable, std::string_view line, double& value) const {
    const std::size_t first = variable.first_character;
    const std::size_t end = first + variable.characters;
    if (line.size() <= first || (line.size() < end && !is_letter(line.back()))) return "is missing";
    const auto is_read = [&](std::size_t at) {
        return std::ranges::any_of(variables_,
                                   [&](const Variable& any) { return at - any.first_character < any.characters; });
    };
    const std::size_t before = first == 0 ? line.npos : line.find_last_not_of(' ', first - 1);
    if (before != line.npos && line[before] == '-' && !is_read(before))
        return "has a '-' before its `characters`; they must include the sign";
    for (const std::size_t edge : {first, end}) {
        if (cuts_a_number(line, edge) && !(is_read(edge - 1) && is_read(edge)))
            return "is only a part of a number; `characters` must include all of it";
    }
    const std::string_view rest = trimmed(line.substr(std::min(end, line.size())));
    return read_number(variable, std::string(trimmed(line.substr(first, variable.characters))),
                       std::string(rest.substr(0, rest.find_first_of(" \t,;"))), value);
}

/// `unit` is the word that follows the text, which may be a unit.
std::string LineFormat::read_number(const Variable& variable, std::string field, std::string unit,
                                    double& value) const {
    if (has_decimal_comma_ && field.find('.') != field.npos) return "has a point, although the decimal mark is a comma";
    if (has_decimal_comma_) std::ranges::replace(field, ',', '.');
    if (field.starts_with('-') || field.starts_with('+')) field.erase(1, field.find_first_not_of(' ', 1) - 1);
    // The unit may follow with no blank: "12.5g".
    if (const std::size_t end = field.find_last_of("0123456789.") + 1;
        end > 0 && end < field.size() && find_unit(field.substr(end))) {
        unit = field.substr(end);
        field.resize(end);
        if (const auto wanted = find_unit(variable.unit); !wanted || !find_unit(unit, wanted->quantity))
            return "is not a number";
    }
    const std::optional<double> number = number_in_reply(trimmed(field));
    if (!number) return "is not a number";
    if (is_other_unit(unit, variable.unit))
        return fmt::format("is in {}, but the cell file says {}", printable(unit), variable.unit);
    value = *number;
    return "";
}

void LineFormat::parse(std::string_view line, SourceRow& row) {
    if (trimmed(line).empty()) throw LinkError(LinkError::Kind::refused, "the line is empty");
    refuse_if_comma_is_unclear(line);
    const std::vector<std::string> fields = fields_of(line);
    const Flags flags = flag_if(std::ranges::find_first_of(fields, bad_words_) != fields.end(), flag::invalid);
    const bool fields_are_in_place = shape_.fits(fields, needed_fields_);
    std::vector<std::string> characters;
    for (const char each : line.substr(0, needed_characters_ > 0 ? line.size() : 0)) characters.emplace_back(1, each);
    const bool characters_are_in_place = width_.fits(characters, needed_characters_);
    for (std::size_t v = 0; v < variables_.size(); ++v) {
        const Variable& variable = variables_[v];
        row.samples[v] = {no_value, flags};
        double& value = row.samples[v].value;
        std::string fault = "is missing";
        if (variable.characters > 0) {
            fault = read_characters(variable, line, value);
            if (fault.empty() && !characters_are_in_place)
                fault = "may have moved, because the line's length has changed";
        } else if (variable.is_by_place()) {
            fault = read_field(variable, fields, value);
            if (fault.empty() && !fields_are_in_place) fault = moved_field_text;
        } else if (const std::size_t start = end_of_label(line, variable.label); start != line.npos) {
            fault = read_field(variable, fields_of(line.substr(start)), value);
        }
        if (!fault.empty()) row.set_failed(v, fmt::format("in {}, {} {}", quoted_reply(line), variable.name, fault));
    }
}

}  // namespace cellflow::line_source
