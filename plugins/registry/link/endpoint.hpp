#pragma once

#include <chrono>
#include <filesystem>
#include <string>
#include <vector>

#include "conversions/error.hpp"

namespace cellflow {

/// How characters are framed on a serial line.
struct SerialSettings {
    int baud = 9600;
    char parity = 'N';  ///< 'N', 'E' or 'O'
    int data_bits = 8;
    int stop_bits = 1;

    /// The time that one character takes on the wire.
    std::chrono::nanoseconds character_time() const {
        return std::chrono::nanoseconds(1'000'000'000LL * (1 + data_bits + (parity == 'N' ? 0 : 1) + stop_bits) / baud);
    }

    friend bool operator==(const SerialSettings&, const SerialSettings&) = default;
};

/// A scheme that a type of source or sink accepts, as in "tcp://".
struct Scheme {
    std::string name;
    int default_port = 0;  ///< 0 if the endpoint must name its port
};

/// Where an instrument or a broker is: "tcp://HOST:PORT" or "serial://PATH?baud=19200&parity=even".
struct Endpoint {
    std::string text;  ///< as the cell file has it
    std::string scheme;
    std::string host;
    int port = 0;
    std::filesystem::path device;  ///< of a serial line
    SerialSettings serial;

    bool is_serial() const { return scheme == "serial"; }
    /// The device, or the host and port. Two endpoints with the same place lead to the same line.
    std::string place() const;
};

/// A relative device path starts at `folder`. An endpoint with no host is on loopback. Throws InputError.
Endpoint parse_endpoint(const std::string& text, const std::vector<Scheme>& schemes,
                        const std::filesystem::path& folder);

/// The rates that a serial port can be set to.
inline constexpr int baud_rates[] = {300,   600,   1200,   2400,   4800,   9600,  19200,
                                     38400, 57600, 115200, 230400, 460800, 921600};

}  // namespace cellflow
