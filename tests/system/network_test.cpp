#include <fmt/format.h>
#include <sys/stat.h>

#include "conversions/text.hpp"
#include "tests/system/site.hpp"

namespace cellflow::testing {
namespace {

std::string loopback_bus() {
    const int first = free_port();
    int second = free_port();
    while (second == first) second = free_port();
    return fmt::format("[bus]\npublish = 'tcp://127.0.0.1:{}'\nsubscribe = 'tcp://127.0.0.1:{}'\n", first, second);
}

TEST_CASE("a client without a listed key can neither read nor publish") {
    const Site site("");
    const auto keygen = [&](const char* file) {
        return std::string(trimmed(run_to_end(cellflow({"keygen", site.path(file)})).out));
    };
    const std::string hub_key = keygen("hub.key");
    const std::string friend_key = keygen("friend.key");
    const std::string stranger_key = keygen("stranger.key");
    CHECK(std::filesystem::status(site.path("hub.key")).permissions() == std::filesystem::perms(0600));
    CHECK(run_to_end(cellflow({"keygen", site.path("hub.key")})).status == 2);
    site.write(
        "cell.toml",
        loopback_bus() +
            fmt::format(
                "hub_key = '{}'\nhub_key_file = 'hub.key'\nallowed_keys = ['{}']\nclient_key_file = 'friend.key'\n",
                hub_key, friend_key) +
            linear_meter("a", 2));
    const auto cell = site.run({"--record", site.path("r.mcap")});
    Peer daq(site, {"a"});

    BusSettings bus = locate(site.cell).bus();
    SUBCASE("with a key of its own") {
        bus.client_key_file = site.path("stranger.key");
        bus.allowed_keys = {stranger_key};
    }
    SUBCASE("with none") { bus.hub_key.clear(); }
    BusClient stranger(CellAddress("cell", bus));
    stranger.listen_to({""});
    // It tries for as long as a listed client needs to connect and be answered, many times over.
    for (int attempt = 0; attempt < 20; ++attempt) {
        Peer listed(site, {});
        stranger.publish("daq", frame_of({0}, {{"dp", "Pa", {666}}}));
        CHECK(daq.ask("a", 1).values[0] == 2);
        CHECK(stranger.next(std::chrono::milliseconds(1)) == nullptr);
    }
    CHECK_FALSE(stranger.is_synchronised());
    CHECK(daq.rows["a"].size() == daq.sent);
    CHECK(cell->stop() == 0);

    const std::string key_file = contents(site.path("hub.key"));
    const std::string secret = key_file.substr(key_file.find("secret = ") + 10, 40);
    CHECK(run_to_end(cellflow({"info", site.path("r.mcap"), "--cell-file"})).out.find(secret) == std::string::npos);
    chmod(site.path("hub.key").c_str(), 0644);
    CHECK(site.call("run").err == Has{"chmod 600"});
}

TEST_CASE("a taken port is named") {
    const std::string bus = loopback_bus();
    const Site site(bus + linear_meter("a", 1));
    const auto first = site.run();
    const std::string other = site.write("other.toml", bus + linear_meter("a", 1));
    const Finished second = run_to_end(cellflow({"run", other}));
    CHECK(second.status == 1);
    CHECK(second.err == Has{"another program has this port"});
    CHECK(second.out.empty());
}

TEST_CASE("a socket path that is too long, is another cell's, or is some other file is refused") {
    const auto with_socket = [](const std::string& path) {
        return fmt::format("[bus]\npublish = 'ipc://{}'\nsubscribe = 'ipc://out'\n", path) + linear_meter("a", 1);
    };
    const Site site(with_socket(std::string(120, 'x')));
    CHECK(site.call("run").err == Has{"is too long"});
    site.write("cell.toml", with_socket("cell.toml"));
    CHECK(site.call("run").err == Has{"exists, and is not a socket"});

    site.write("cell.toml", with_socket("in"));
    const auto cell = site.run();
    CHECK(run_to_end(cellflow({"hub", site.write("other.toml", with_socket("in"))})).err == Has{"is already running"});
    CHECK(Peer(site, {"a"}).ask("a", 1).status == "good");
}

}  // namespace
}  // namespace cellflow::testing
