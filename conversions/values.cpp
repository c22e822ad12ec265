#include <charconv>
#include <cmath>

#include "conversions/error.hpp"
#include "conversions/text.hpp"
#include "conversions/units.hpp"

namespace cellflow {
namespace {

constexpr std::string_view digits = "0123456789";

struct WrittenValue {
    double number;
    std::string unit;
};

/// Turns a decimal comma in the leading number into a point.
void read_decimal_comma(std::string& text) {
    const std::size_t start = text.starts_with('-') ? 1 : 0;
    const std::size_t end = std::min(text.find_first_not_of("0123456789.,", start), text.size());
    const std::string number = text.substr(start, end - start);
    const std::size_t comma = number.find(',');
    if (comma == number.npos) return;
    const bool only_mark = number.find_first_of(".,") == number.find_last_of(".,");
    const bool could_be_thousands = number.size() - comma == 4 && comma >= 1 && comma <= 3 && number[0] != '0';
    if (!only_mark || could_be_thousands) {
        refuse("the comma in '{}' could mark thousands or decimals: use a decimal point and no grouping", number);
    }
    text[start + comma] = '.';
}

WrittenValue split_value(std::string_view written) {
    std::string text(trimmed(written));
    replace_all(text, "−", "-");
    if (!looks_like_value(text)) refuse("'{}' does not start with a number", printable(written));
    if (text.starts_with('+')) text.erase(0, 1);
    read_decimal_comma(text);
    double number = 0;
    const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), number);
    if (error != std::errc{}) refuse("the number in '{}' is out of range", printable(written));
    std::string_view unit = trimmed(std::string_view(text).substr(end - text.data()));
    if (unit.starts_with('[') && unit.ends_with(']')) unit = unit.substr(1, unit.size() - 2);
    // Units ignore points and dashes, so "1.2.1" would otherwise pass as 1.2 of the unit "1".
    if (unit.size() > 1 && (unit[0] == '.' || unit[0] == '-')) refuse("'{}' is not one number", printable(written));
    return {number, std::string(unit)};
}

}  // namespace

bool looks_like_value(std::string_view text) {
    text = trimmed(text);
    if (text.starts_with("−")) text.remove_prefix(std::string_view("−").size());
    if (text.starts_with('-') || text.starts_with('+')) text.remove_prefix(1);
    if (text.starts_with('.')) text.remove_prefix(1);
    return !text.empty() && digits.find(text[0]) != digits.npos;
}

Value parse_value(std::string_view text, std::optional<Quantity> quantity, const UnitContext& context) {
    const auto [number, unit] = split_value(text);
    const Value value{number, parse_unit(unit, quantity, context)};
    if (!std::isfinite(value.si())) refuse("the number in '{}' is out of range", printable(text));
    return value;
}

Value convert(std::string_view text, std::string_view unit, const UnitContext& context) {
    const WrittenValue written = split_value(text);
    for (const Quantity quantity : all_quantities()) {
        const auto from = find_unit(written.unit, quantity, context);
        auto to = find_unit(unit, quantity, context);
        if (!from || !to) continue;
        if ((from->datum == Datum::gauge) != (to->datum == Datum::gauge)) {
            refuse("between gauge and absolute pressure lies the barometer: convert to a gauge unit, such as kPag");
        }
        if (const std::string fault = basis_fault(from->basis, to->basis); !fault.empty()) refuse("{}", fault);
        to->assumed_water_column |= from->assumed_water_column;
        return {to->from_si(from->to_si(written.number)), *to};
    }
    const Quantity quantity = parse_unit(written.unit, std::nullopt, context).quantity;
    return {0, parse_unit(unit, quantity, context)};  // throws, since no quantity has both
}

}  // namespace cellflow
