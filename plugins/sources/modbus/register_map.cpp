#include "plugins/sources/modbus/register_map.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <optional>
#include <tuple>

#include "conversions/text.hpp"

namespace cellflow::modbus_source {
namespace {

constexpr std::size_t most_registers = 125;

Key table_key(std::string fallback) {
    return {"table", one_of({"holding", "input", "coil", "discrete"}), std::move(fallback),
            "registers of function 3 or 4, or bits of function 1 or 2, which need no `type`"};
}

Key status_key(std::string help) {
    return {"status", "table of `address` or `register`, and `bad_bits`, `uncertain_bits` or `good`", "",
            std::move(help)};
}

/// What a source's own keys say for all of its variables.
struct Defaults {
    std::uint8_t function = 3;
    std::string order;
};

std::uint8_t read_function(Keys& keys) { return std::array<std::uint8_t, 4>{3, 4, 1, 2}[keys.choice<int>("table")]; }

Item read_item(Keys& keys, const Defaults& defaults) {
    Item item{{keys.has("table") ? read_function(keys) : defaults.function}};
    if (!item.span.is_bits() || keys.has("type")) item.format = modbus::read_format(keys, defaults.order);
    item.span.count = item.format.registers();
    if (item.span.is_bits() && (item.span.count > 1 || item.format.order != "AB"))
        keys["type"].reject("a coil or a discrete input is 0 or 1, so leave `type` and `order` out");
    item.span.address = modbus::read_address(keys, item.span.count, "", item.span.function);
    return item;
}

std::uint64_t read_bits(const Setting& setting, const modbus::Format& format) {
    constexpr double largest_exact = 0x1p53;
    const double number = setting.number();
    if (format.is_float()) setting.reject("only an integer type has bits to test");
    if (number >= 1 && number <= std::min(largest_exact, static_cast<double>(format.all_bits())) &&
        number == std::floor(number))
        return static_cast<std::uint64_t>(number);
    if (setting.is_number()) setting.reject(fmt::format("expected some of the bits 0x{:X}", format.all_bits()));
    return 0;
}

StatusRule read_status(const Setting& table, const Defaults& defaults) {
    std::vector<Key> declared = modbus::value_keys();
    declared[*find_named(declared, "type")].fallback = "u16";
    declared.insert(declared.end(),
                    {table_key(""), {"bad_bits", "", "", ""}, {"uncertain_bits", "", "", ""}, {"good", "", "", ""}});
    Keys keys(table, declared);
    StatusRule rule{read_item(keys, defaults)};
    if (keys.has("bad_bits")) rule.bad_bits = read_bits(keys["bad_bits"], rule.item.format);
    if (keys.has("uncertain_bits")) rule.uncertain_bits = read_bits(keys["uncertain_bits"], rule.item.format);
    if (keys.has("good"))
        rule.good_values = keys["good"].is_list() ? keys["good"].numbers() : std::vector{keys["good"].number()};
    if (table.is_table() && !keys.has("bad_bits") && !keys.has("uncertain_bits") && !keys.has("good"))
        table.reject("needs one of the keys bad_bits, uncertain_bits, good");
    return rule;
}

/// A code of a signed type may be written with its sign or as its bits: -32768 or 0x8000.
std::uint64_t read_no_value_code(const Setting& code, const modbus::Format& format) {
    const double number = code.number();
    if (const auto bits = format.bits_of(number); bits && (format.is_float() || number == std::floor(number)))
        return *bits;
    if (format.is_signed() && number > 0) return read_bits(code, format);
    if (code.is_number())
        code.reject("this type cannot hold that number; give the code as the register holds it, before `factor`");
    return 0;
}

MappedVariable read_variable(Keys& keys, const Defaults& defaults) {
    MappedVariable variable{keys.table().name(), read_item(keys, defaults)};
    if (keys.has("mask")) variable.mask = read_bits(keys["mask"], variable.item.format);
    if (keys.has("negative_above")) {
        variable.negative_above = read_bits(keys["negative_above"], variable.item.format);
        if (variable.item.format.is_signed()) keys["negative_above"].reject("needs an unsigned `type`");
    }
    variable.factor = keys["factor"].number();
    if (variable.factor == 0) keys["factor"].reject("must not be zero");
    variable.offset = keys["offset"].number();
    if (keys.has("no_value")) {
        for (const Setting& code :
             keys["no_value"].is_list() ? keys["no_value"].items() : std::vector{keys["no_value"]})
            variable.no_value_bits.push_back(read_no_value_code(code, variable.item.format));
    }
    if (keys.has("status")) variable.status_rules.push_back(read_status(keys["status"], defaults));
    return variable;
}

}  // namespace

Flags StatusRule::judge(std::uint64_t bits) const {
    const bool is_listed = good_values.empty() || std::ranges::count(good_values, item.format.number_of(bits)) > 0;
    return flag_if(!is_listed || (bits & bad_bits) != 0, flag::invalid) |
           flag_if((bits & uncertain_bits) != 0, flag::input);
}

SourceSample MappedVariable::sample_of(std::uint64_t bits) const {
    if (std::ranges::count(no_value_bits, bits) > 0) return {no_value, flag::invalid};
    bits &= mask;
    const std::uint64_t all_ones =
        UINT64_MAX >> std::countl_zero((mask & item.format.all_bits()) | 1);  // up to the top bit
    const double number =
        bits > negative_above ? -static_cast<double>(all_ones - bits) - 1 : item.format.number_of(bits);
    return {number * factor + offset, 0};
}

std::vector<Key> map_keys() {
    return {
        {"order", one_of(modbus::usual_orders), "", "of every variable of several registers that has none of its own"},
        table_key("holding"),
        status_key("a register that judges every variable"),
        {"max_registers", "whole number", "125", "the most in one request; 1 reads each value by itself"},
        {"max_skipped", "whole number", "0", "how many unused registers one request may read between two values"}};
}

std::vector<Key> variable_keys() {
    std::vector<Key> keys = modbus::value_keys();
    keys.insert(keys.end(), {table_key(""),
                             {"no_value", "list of numbers", "",
                              "codes that make the sample bad; they are tested before `mask` and `factor`"},
                             {"mask", "whole number", "", "the bits to keep, such as `0x7FF8`; they are not shifted"},
                             {"negative_above", "whole number", "",
                              "for an unsigned type: higher codes are negative, in two's complement"},
                             {"factor", "number", "1", "the value is the number times `factor`, plus `offset`"},
                             {"offset", "number", "0", "in the variable's unit"},
                             status_key("a register that judges this variable")});
    return keys;
}

RegisterMap read_register_map(LinkSetup& setup) {
    Keys& keys = setup.keys;
    const Defaults defaults{read_function(keys),
                            keys.has("order") ? modbus::usual_orders[keys.choice<std::size_t>("order")] : ""};
    const std::optional<StatusRule> status =
        keys.has("status") ? std::optional(read_status(keys["status"], defaults)) : std::nullopt;
    RegisterMap map;
    std::vector<Span> spans;
    for (Keys& table : setup.variables) {
        MappedVariable& variable = map.variables.emplace_back(read_variable(table, defaults));
        if (status) variable.status_rules.push_back(*status);
        spans.push_back(variable.item.span);
        for (const StatusRule& rule : variable.status_rules) spans.push_back(rule.item.span);
    }
    const std::size_t max_registers = keys["max_registers"].count();
    if (max_registers < 1 || max_registers > most_registers) keys["max_registers"].reject("must lie between 1 and 125");
    map.requests = plan_requests(spans, max_registers, keys["max_skipped"].count());
    return map;
}

std::vector<Span> plan_requests(std::vector<Span> spans, std::size_t max_registers, std::size_t max_skipped) {
    std::ranges::sort(spans, {}, [](const Span& span) { return std::tie(span.function, span.address, span.count); });
    std::vector<Span> requests;
    for (const Span& span : spans) {
        Span* last = requests.empty() ? nullptr : &requests.back();
        if (last != nullptr && last->contains(span)) continue;
        if (last != nullptr && last->function == span.function && span.address <= last->end() + max_skipped &&
            span.end() - last->address <= max_registers) {
            last->count = span.end() - last->address;
        } else {
            requests.push_back(span);
        }
    }
    return requests;
}

}  // namespace cellflow::modbus_source
