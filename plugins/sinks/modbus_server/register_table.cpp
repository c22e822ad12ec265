#include "plugins/sinks/modbus_server/register_table.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>

#include "conversions/text.hpp"

namespace cellflow::modbus_server_sink {
namespace {

void add_address_keys(std::vector<Key>& keys, const std::string& name, const std::string& help) {
    keys.push_back({name + "_address", "whole number", "", help});
    keys.push_back({name + "_register", "whole number", "", "the same, counted from 1"});
}

/// NaN for a float. An integer has no NaN, so it takes the least signed or the greatest unsigned number.
std::uint64_t no_value_bits(const modbus::Format& format) {
    if (format.is_float()) return format.bits_of(no_value).value_or(format.all_bits());
    return format.is_signed() ? format.all_bits() / 2 + 1 : format.all_bits();
}

}  // namespace

std::vector<Key> RegisterTable::keys() {
    std::vector<Key> keys = {
        {"order", one_of(modbus::usual_orders), "", "of every variable of several registers that has none of its own"}};
    add_address_keys(keys, "heartbeat", "a register that counts up about ten times a second while the cell runs");
    return keys;
}

std::vector<Key> RegisterTable::variable_keys() {
    std::vector<Key> keys = modbus::value_keys();
    keys[*find_named(keys, "type")].fallback = "f32";
    keys.push_back({"factor", "number", "1", "the value is the register's number times this; 0.1 gives tenths"});
    add_address_keys(keys, "status", "a register that holds 0 for good, 1 for uncertain, 2 for bad and 3 for stale");
    add_address_keys(keys, "counter", "a register that counts this variable's samples");
    return keys;
}

RegisterTable::RegisterTable(LinkSetup& setup) {
    const std::string order =
        setup.keys.has("order") ? modbus::usual_orders[setup.keys.choice<std::size_t>("order")] : "";
    heartbeat_address_ = read_optional_address(setup.keys, "heartbeat_");
    for (Keys& keys : setup.variables) {
        const modbus::Format format = modbus::read_format(keys, order);
        const std::uint16_t address = modbus::read_address(keys, format.registers());
        if (keys.has("address") || keys.has("register")) claim(keys.table(), address, format.registers());
        variables_.push_back({address, format, keys["factor"].number(), read_optional_address(keys, "status_"),
                              read_optional_address(keys, "counter_")});
        if (variables_.back().factor == 0) keys["factor"].reject("must not be zero");
        if (!format.is_float() && !variables_.back().status_address)
            keys["type"].warn("an integer cannot hold NaN, so give it a `status_address`");
    }
}

void RegisterTable::claim(const Setting& user, std::size_t address, std::size_t count) {
    for (std::size_t each = address; each < address + count; ++each) {
        const auto [first, is_new] = users_.try_emplace(each, user.path());
        if (!is_new) return user.reject(fmt::format("address {} is already used by {}", each, first->second));
    }
}

std::optional<std::uint16_t> RegisterTable::read_optional_address(Keys& keys, const std::string& prefix) {
    if (!keys.has(prefix + "address") && !keys.has(prefix + "register")) return std::nullopt;
    const std::uint16_t address = modbus::read_address(keys, 1, prefix);
    claim(keys[prefix + (keys.has(prefix + "address") ? "address" : "register")], address, 1);
    return address;
}

std::optional<std::vector<std::uint16_t>> RegisterTable::read(std::size_t address, std::size_t count,
                                                              const SinkSnapshot& snapshot) const {
    const auto first_used = users_.lower_bound(address);
    if (first_used == users_.end() || first_used->first >= address + count ||
        address + count - 1 > users_.rbegin()->first)
        return std::nullopt;
    std::vector<std::uint16_t> words(count, 0xFFFF);
    const auto put = [&](std::optional<std::size_t> place, std::uint64_t word) {
        if (place && *place >= address && *place < address + count)
            words[*place - address] = static_cast<std::uint16_t>(word);
    };
    put(heartbeat_address_, snapshot.heartbeat);
    for (std::size_t v = 0; v < variables_.size(); ++v) {
        const Variable& variable = variables_[v];
        const SinkValue& value = snapshot.values[v];
        const std::uint64_t none = no_value_bits(variable.format);
        const std::uint64_t bits = variable.format.bits_of(value.value / variable.factor).value_or(none);
        std::array<std::uint16_t, 4> encoded{};
        variable.format.write(bits, encoded);
        for (std::size_t i = 0; i < variable.format.registers(); ++i) put(variable.address + i, encoded[i]);
        put(variable.status_address,
            static_cast<std::uint64_t>(bits != none ? value.status : std::max(value.status, SinkStatus::bad)));
        put(variable.counter_address, value.samples);
    }
    return words;
}

}  // namespace cellflow::modbus_server_sink
