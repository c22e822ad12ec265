#include "plugins/registry/link/endpoint.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <charconv>
#include <string_view>

#include "conversions/text.hpp"

namespace cellflow {
namespace {

int whole_number_in(std::string_view text, std::string_view what, int least, int most) {
    int number = 0;
    const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), number);
    if (error != std::errc() || end != text.data() + text.size() || number < least || number > most)
        refuse("{} must be a whole number from {} to {}, and not '{}'", what, least, most, printable(text));
    return number;
}

void read_serial_option(std::string_view option, SerialSettings& serial) {
    const std::string_view name = option.substr(0, option.find('='));
    const std::string_view value = option.substr(std::min(name.size() + 1, option.size()));
    if (name == "baud") {
        serial.baud = whole_number_in(value, name, 1, 10'000'000);
        if (std::ranges::count(baud_rates, serial.baud) == 0)
            refuse("a serial port cannot be set to {} baud; the rates are {}", serial.baud,
                   fmt::join(baud_rates, ", "));
    } else if (name == "parity") {
        if (value != "none" && value != "even" && value != "odd") refuse("parity is none, even or odd");
        serial.parity = value == "none" ? 'N' : value == "even" ? 'E' : 'O';
    } else if (name == "data_bits") {
        serial.data_bits = whole_number_in(value, name, 7, 8);
    } else if (name == "stop_bits") {
        serial.stop_bits = whole_number_in(value, name, 1, 2);
    } else {
        refuse("a serial line has no option '{}'{}", printable(name),
               suggestion(name, {"baud", "parity", "data_bits", "stop_bits"}));
    }
}

void read_serial(std::string_view rest, const std::filesystem::path& folder, Endpoint& endpoint) {
    const std::string_view path = rest.substr(0, rest.find('?'));
    if (path.empty()) refuse("name the device, as in serial:///dev/ttyUSB0?baud=9600");
    endpoint.device = (folder / path).lexically_normal();
    for (rest.remove_prefix(path.size()); !rest.empty();) {
        const std::string_view option = rest.substr(1, rest.find('&', 1) - 1);
        read_serial_option(option, endpoint.serial);
        rest.remove_prefix(option.size() + 1);
    }
}

void read_host_and_port(std::string_view rest, int default_port, Endpoint& endpoint) {
    if (rest.find('@') != rest.npos)
        refuse("a user or password does not belong here, because the cell file is copied into recordings and reports");
    const bool is_ipv6 = rest.starts_with('[') && rest.find(']') != rest.npos;
    const std::size_t colon = rest.find(':', is_ipv6 ? rest.find(']') : 0);
    const std::string_view host = is_ipv6 ? rest.substr(1, rest.find(']') - 1) : rest.substr(0, colon);
    if (host.find_first_of("/?# ") != host.npos) refuse("expected {}://HOST:PORT", endpoint.scheme);
    endpoint.host = host.empty() ? "127.0.0.1" : host == "*" ? "0.0.0.0" : lowered(host);
    if (colon == rest.npos && default_port == 0)
        refuse("name the port, as in {}://{}:4001", endpoint.scheme, endpoint.host);
    endpoint.port = colon == rest.npos ? default_port : whole_number_in(rest.substr(colon + 1), "the port", 1, 65535);
}

}  // namespace

std::string Endpoint::place() const {
    return is_serial() ? device.string() : fmt::format("{}:{}", host == "localhost" ? "127.0.0.1" : host, port);
}

Endpoint parse_endpoint(const std::string& text, const std::vector<Scheme>& schemes,
                        const std::filesystem::path& folder) {
    const std::size_t end_of_scheme = text.find("://");
    Endpoint endpoint{text, text.substr(0, end_of_scheme)};
    const auto scheme = std::ranges::find(schemes, endpoint.scheme, &Scheme::name);
    if (end_of_scheme == text.npos || scheme == schemes.end() || printable(text) != text)
        refuse("expected an endpoint that starts with {}://", joined(names_of(schemes), ":// or "));
    const std::string_view rest = std::string_view(text).substr(end_of_scheme + 3);
    if (endpoint.is_serial()) {
        read_serial(rest, folder, endpoint);
    } else {
        read_host_and_port(rest, scheme->default_port, endpoint);
    }
    return endpoint;
}

}  // namespace cellflow
