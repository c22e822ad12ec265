#include <arpa/inet.h>

#include <charconv>

#include "plugins/registry/cell/sections.hpp"

namespace cellflow {
namespace {

constexpr std::string_view tcp = "tcp://";
constexpr std::string_view ipc = "ipc://";

std::string read_endpoint(const Setting& setting, const std::filesystem::path& folder) {
    std::string text = setting.text();
    if (text.starts_with(ipc) && text.size() > ipc.size()) {
        // Relative to the cell file, so that processes started from different folders still meet.
        return std::string(ipc) +
               std::filesystem::absolute(folder / text.substr(ipc.size())).lexically_normal().string();
    }
    const std::size_t colon = text.rfind(':');
    unsigned port = 0;
    const char* const last = text.data() + text.size();
    const bool sound = text.starts_with(tcp) && colon > tcp.size() &&
                       std::from_chars(text.data() + colon + 1, last, port).ptr == last && port >= 1 && port <= 65535;
    if (!sound && setting.is_text()) setting.reject(R"(expected "tcp://ADDRESS:PORT" or "ipc://PATH")");
    return sound ? text : "";
}

std::string read_public_key(const Setting& setting) {
    constexpr std::string_view z85 =
        "0123456789abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ.-:+=^!/*?&<>()[]{}@%$#";
    std::string key = setting.text();
    if (setting.is_text() && (key.size() != 40 || key.find_first_not_of(z85) != key.npos)) {
        setting.reject("expected a public key of 40 characters, as `cellflow keygen` prints");
    }
    return key;
}

}  // namespace

bool is_local_endpoint(std::string_view endpoint) {
    if (!endpoint.starts_with(tcp)) return true;
    const std::string host(endpoint.substr(tcp.size(), endpoint.rfind(':') - tcp.size()));
    in_addr address{};
    const bool loopback = inet_pton(AF_INET, host.c_str(), &address) == 1 && ntohl(address.s_addr) >> 24 == 127;
    return loopback || host == "localhost" || host == "[::1]";
}

const std::vector<Key>& bus_keys() {
    static const std::vector<Key> declared = {
        {"publish", "endpoint", "", "where publishers connect"},
        {"subscribe", "endpoint", "", "where subscribers connect"},
        {"hub_key", "public key", "", "the hub's; giving it turns on encryption"},
        {"allowed_keys", "list of public keys", "", "the clients that may read and publish"},
        {"hub_key_file", "path", "", "the hub's secret key, needed on its machine only"},
        {"client_key_file", "path", "", "the secret key that this machine's processes connect with"},
        {"insecure", "true or false", "false", "allow an address beyond loopback without keys"},
        {"hub_memory_mb", "whole number", "128",
         "the hub's memory in MB; a subscriber that stalls is disconnected first"},
    };
    return declared;
}

BusSettings read_bus(const Setting& table, const std::filesystem::path& folder) {
    Keys keys(table, bus_keys());
    BusSettings bus{.insecure = keys["insecure"].boolean(), .hub_memory_mb = keys["hub_memory_mb"].count()};
    if (bus.hub_memory_mb < 64) keys["hub_memory_mb"].reject("must be at least 64, to hold the largest frame");
    if (keys.has("publish") || keys.has("subscribe")) {
        bus.publish = read_endpoint(keys["publish"], folder);
        bus.subscribe = read_endpoint(keys["subscribe"], folder);
        if (!bus.publish.empty() && bus.publish == bus.subscribe)
            keys["subscribe"].reject("must differ from `publish`");
    }
    if (keys.has("hub_key") || keys.has("allowed_keys") || keys.has("hub_key_file") || keys.has("client_key_file")) {
        bus.hub_key = read_public_key(keys["hub_key"]);
        for (const Setting& key : keys["allowed_keys"].items()) bus.allowed_keys.push_back(read_public_key(key));
        bus.client_key_file = std::filesystem::absolute(folder) / keys["client_key_file"].text();
        if (keys.has("hub_key_file"))
            bus.hub_key_file = std::filesystem::absolute(folder) / keys["hub_key_file"].text();
        return bus;
    }
    for (const auto& [key, endpoint] : {std::pair("publish", bus.publish), std::pair("subscribe", bus.subscribe)}) {
        if (bus.insecure || is_local_endpoint(endpoint)) continue;
        keys[key].reject(
            "beyond loopback, anyone who reaches this port could read and publish: give the bus keys "
            "(`cellflow keygen`), or say insecure = true");
    }
    return bus;
}

}  // namespace cellflow
