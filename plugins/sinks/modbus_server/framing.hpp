#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <vector>

/// The server's side of Modbus TCP. It is written here because libmodbus's server waits half a second after a wrong or
/// partial request, and every other client would wait with it.
namespace cellflow::modbus_server_sink {

/// Gives `count` registers from `address`, or nothing if there are none there.
using ReadRegisters = std::function<std::optional<std::vector<std::uint16_t>>(std::size_t address, std::size_t count)>;

/// Removes each whole request from `input`, and appends its reply to `output`. Returns how many it has answered, or
/// nothing if the bytes are not Modbus TCP.
std::optional<std::size_t> answer_requests(std::string& input, std::string& output, const ReadRegisters& read);

}  // namespace cellflow::modbus_server_sink
