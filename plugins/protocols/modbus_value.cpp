#include "plugins/protocols/modbus_value.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <bit>
#include <cmath>
#include <limits>

#include "conversions/text.hpp"

namespace cellflow::modbus {
namespace {

/// How far the byte with this letter is shifted in the number.
std::size_t shift_of(const Format& format, std::size_t byte) {
    return 8 * (format.order.size() - 1 - static_cast<std::size_t>(format.order[byte] - 'A'));
}

std::size_t bytes_of(NumberType type) {
    if (type == NumberType::u16 || type == NumberType::i16) return 2;
    return type == NumberType::u32 || type == NumberType::i32 || type == NumberType::f32 ? 4 : 8;
}

}  // namespace

std::uint64_t Format::bits_in(std::span<const std::uint16_t> words) const {
    std::uint64_t bits = 0;
    for (std::size_t byte = 0; byte < order.size(); ++byte)
        bits |= static_cast<std::uint64_t>(words[byte / 2] >> (byte % 2 == 0 ? 8 : 0) & 0xFF) << shift_of(*this, byte);
    return bits;
}

void Format::write(std::uint64_t bits, std::span<std::uint16_t> words) const {
    const auto byte_at = [&](std::size_t byte) { return bits >> shift_of(*this, byte) & 0xFF; };
    for (std::size_t i = 0; i < registers(); ++i)
        words[i] = static_cast<std::uint16_t>(byte_at(2 * i) << 8 | byte_at(2 * i + 1));
}

double Format::number_of(std::uint64_t bits) const {
    if (type == NumberType::f32) return std::bit_cast<float>(static_cast<std::uint32_t>(bits));
    if (type == NumberType::f64) return std::bit_cast<double>(bits);
    const bool is_negative = is_signed() && bits > all_bits() / 2;
    return is_negative ? static_cast<double>(static_cast<std::int64_t>(bits | ~all_bits())) : static_cast<double>(bits);
}

std::optional<std::uint64_t> Format::bits_of(double number) const {
    if (type == NumberType::f64) return std::bit_cast<std::uint64_t>(number);
    if (type == NumberType::f32) {
        if (std::abs(number) > std::numeric_limits<float>::max()) return std::nullopt;
        return std::bit_cast<std::uint32_t>(static_cast<float>(number));
    }
    const double whole = std::round(number);
    const double end = std::ldexp(1, static_cast<int>(8 * order.size()) - (is_signed() ? 1 : 0));
    if (!(whole < end && whole >= (is_signed() ? -end : 0))) return std::nullopt;
    return (whole < 0 ? static_cast<std::uint64_t>(static_cast<std::int64_t>(whole))
                      : static_cast<std::uint64_t>(whole)) &
           all_bits();
}

Format format_of(NumberType type, std::string_view order) {
    const bool reverses_registers = order == "CDAB" || order == "DCBA";
    const bool swaps_bytes = order == "BADC" || order == "DCBA";
    const std::size_t size = bytes_of(type);
    Format format{type, ""};
    for (std::size_t byte = 0; byte < size; ++byte) {
        const std::size_t word = reverses_registers ? size / 2 - 1 - byte / 2 : byte / 2;
        format.order += static_cast<char>('A' + 2 * word + (byte % 2 ^ (swaps_bytes ? 1 : 0)));
    }
    return format;
}

std::vector<Key> value_keys() {
    return {{"address", "whole number", "", "of the first register, counted from 0 as on the wire"},
            {"register", "whole number", "", "in place of `address`: the same, counted from 1"},
            {"type", one_of({"u16", "i16", "u32", "i32", "u64", "i64", "f32", "f64"}), "",
             "unsigned, signed or floating, and the bits"},
            {"order", "`ABCD`, `CDAB`, `BADC`, `DCBA`, or eight letters", "",
             "the bytes as they are sent; A is the most significant"}};
}

std::uint16_t read_address(Keys& keys, std::size_t registers, const std::string& prefix, int function) {
    constexpr int addresses = 65536;
    const std::string key = keys.either({prefix + "address", prefix + "register"});
    if (key.empty()) return 0;
    const bool counts_from_one = key.ends_with("register");
    const int number = keys[key].count();
    const int address = number - (counts_from_one ? 1 : 0);
    // Many manuals put a digit before a register's number, which names its table.
    const char table_digit = std::to_string(number)[0];
    const char* table = function == 0 ? "" : table_digit == '3' ? "input" : table_digit == '1' ? "discrete" : "holding";
    const std::string advice =
        fmt::format("if the manual puts a {0} before its register numbers, as in {0}0001, leave that digit out{1}",
                    table_digit == '3' || table_digit == '1' ? table_digit : '4',
                    *table == 0 ? "" : fmt::format(R"( and set table = "{}")", table));
    const bool may_name_table =
        (number > 30000 && number < 50000) || (function == 2 && number > 10000 && number < 20000);
    if (address < 0 && keys[key].is_number()) keys[key].reject("registers count from 1; `address` counts from 0");
    if (address > addresses - static_cast<int>(registers)) {
        keys[key].reject(fmt::format("the last address is {}; {}", addresses - 1, advice));
    } else if (counts_from_one && may_name_table) {
        keys[key].warn(fmt::format("{}; otherwise write {}address = {}", advice, prefix, address));
    }
    return static_cast<std::uint16_t>(std::clamp(address, 0, addresses - static_cast<int>(registers)));
}

Format read_format(Keys& keys, const std::string& default_order) {
    const auto type = keys.choice<NumberType>("type");
    Format plain = format_of(type, "ABCD");
    if (!keys.has("order")) {
        if (plain.registers() > 1 && default_order.empty())
            keys["type"].warn(
                R"(the byte order is taken as ABCD; say which it is with order = "ABCD", "CDAB", "BADC" or "DCBA")");
        return plain.registers() > 1 ? format_of(type, default_order) : plain;
    }
    const std::string order = keys["order"].text();
    if (std::ranges::count(usual_orders, order) > 0) return format_of(type, order);
    if (std::ranges::is_permutation(order, plain.order)) return {type, order};
    if (keys["order"].is_text())
        keys["order"].reject("expected one of " + joined(usual_orders) + ", or the letters " + plain.order +
                             " in any order");
    return plain;
}

}  // namespace cellflow::modbus
