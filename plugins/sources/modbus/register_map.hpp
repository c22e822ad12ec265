#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "plugins/protocols/modbus_value.hpp"
#include "plugins/registry/link/source.hpp"

/// Which registers a Modbus source reads, and what they mean.
namespace cellflow::modbus_source {

/// Some neighbouring registers or bits of one table.
struct Span {
    std::uint8_t function = 3;  ///< 1 reads coils, 2 discrete inputs, 3 holding registers, and 4 input registers
    std::size_t address = 0;
    std::size_t count = 1;

    bool is_bits() const { return function <= 2; }
    std::size_t reply_bytes() const { return is_bits() ? (count + 7) / 8 : 2 * count; }
    std::size_t end() const { return address + count; }
    bool contains(const Span& other) const {
        return function == other.function && address <= other.address && other.end() <= end();
    }
};

/// One number in an instrument.
struct Item {
    Span span;
    modbus::Format format;
};

/// A register in which an instrument says whether its values are sound.
struct StatusRule {
    Item item;
    std::uint64_t bad_bits = 0;
    std::uint64_t uncertain_bits = 0;
    std::vector<double> good_values;

    Flags judge(std::uint64_t bits) const;
};

struct MappedVariable {
    std::string name;
    Item item;
    std::uint64_t mask = ~std::uint64_t{0};
    std::uint64_t negative_above = ~std::uint64_t{0};
    double factor = 1;
    double offset = 0;
    std::vector<std::uint64_t> no_value_bits;
    std::vector<StatusRule> status_rules;

    SourceSample sample_of(std::uint64_t bits) const;
};

struct RegisterMap {
    std::vector<MappedVariable> variables;
    std::vector<Span> requests;
};

std::vector<Key> map_keys();
std::vector<Key> variable_keys();
RegisterMap read_register_map(LinkSetup& setup);

/// Joins spans into requests of at most `max_registers`, across gaps of at most `max_skipped`. No span is split.
std::vector<Span> plan_requests(std::vector<Span> spans, std::size_t max_registers, std::size_t max_skipped);

}  // namespace cellflow::modbus_source
