#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "plugins/protocols/modbus_value.hpp"
#include "plugins/registry/link/sink.hpp"

namespace cellflow::modbus_server_sink {

/// Which value, status or counter each register of the server holds.
class RegisterTable {
public:
    explicit RegisterTable(LinkSetup& setup);

    static std::vector<Key> keys();
    static std::vector<Key> variable_keys();

    /// Returns nothing if the range holds nothing, or goes past the last register. An unused register within the range
    /// is 0xFFFF, which is neither a number as a float nor a good status.
    std::optional<std::vector<std::uint16_t>> read(std::size_t address, std::size_t count,
                                                   const SinkSnapshot& snapshot) const;

private:
    struct Variable {
        std::uint16_t address = 0;
        modbus::Format format;
        double factor = 1;
        std::optional<std::uint16_t> status_address;
        std::optional<std::uint16_t> counter_address;
    };

    /// Reports a register that is used twice.
    void claim(const Setting& user, std::size_t address, std::size_t count);
    std::optional<std::uint16_t> read_optional_address(Keys& keys, const std::string& prefix);

    std::vector<Variable> variables_;
    std::optional<std::uint16_t> heartbeat_address_;
    std::map<std::size_t, std::string> users_;  ///< by address
};

}  // namespace cellflow::modbus_server_sink
