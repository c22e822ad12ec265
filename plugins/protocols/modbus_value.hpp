#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "plugins/registry/settings/keys.hpp"

/// How a number lies in Modbus registers.
namespace cellflow::modbus {

enum class NumberType { u16, i16, u32, i32, u64, i64, f32, f64 };

/// One number in one, two or four registers. libmodbus has functions for this, but their byte orders differ between
/// its releases.
struct Format {
    NumberType type = NumberType::u16;
    /// The number's bytes in the order in which they are sent. A is the most significant.
    std::string order = "AB";

    std::size_t registers() const { return order.size() / 2; }
    bool is_float() const { return type == NumberType::f32 || type == NumberType::f64; }
    bool is_signed() const { return type == NumberType::i16 || type == NumberType::i32 || type == NumberType::i64; }
    /// Every bit of the number, set.
    std::uint64_t all_bits() const { return ~std::uint64_t{0} >> (64 - 8 * order.size()); }

    std::uint64_t bits_in(std::span<const std::uint16_t> words) const;
    void write(std::uint64_t bits, std::span<std::uint16_t> words) const;
    double number_of(std::uint64_t bits) const;
    /// Rounds to the type. Returns nothing if the type cannot hold the number.
    std::optional<std::uint64_t> bits_of(double number) const;
};

inline const std::vector<std::string> usual_orders = {"ABCD", "CDAB", "BADC", "DCBA"};

/// `order` is one of `usual_orders`. For other sizes than 32 bits, it says whether the registers are reversed, and
/// whether the two bytes of each register are swapped.
Format format_of(NumberType type, std::string_view order);

/// The keys that `read_address` and `read_format` read.
std::vector<Key> value_keys();
/// The address on the wire, from `address` or `register`, with this prefix before each. `function` is the one that
/// reads it, or 0 if the keys have no `table`.
std::uint16_t read_address(Keys& keys, std::size_t registers, const std::string& prefix = "", int function = 0);
/// `default_order` serves a number of several registers that has no `order`. It may be empty.
Format read_format(Keys& keys, const std::string& default_order);

}  // namespace cellflow::modbus
