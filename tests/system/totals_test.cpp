#include <fmt/format.h>

#include "tests/system/site.hpp"

namespace cellflow::testing {
namespace {

const std::string with_total = "outputs = ['mass_flow', 'total_mass']";

/// A meter whose mass flow in kg/s is the product of `daq.dp` in Pa and `met.b`.
std::string product_meter(const std::string& factor = "1") {
    return fmt::format(
        "[meter.m]\ntype = 'formula'\ninputs.dp = {{ from = 'daq.dp', as = 'Pa' }}\n"
        "inputs.b = {{ from = 'met.b', max_age = '1 h' }}\n"
        "formulas.mass_flow = {{ expression = '{} * dp * b', unit = 'kg/s' }}\n{}\n",
        factor, with_total);
}

TEST_CASE("compute warns of a total that is not good, with the key that would settle it") {
    const Site site(linear_meter("a", 1, with_total) + linear_meter("b", 1));
    const Finished computed = site.call("compute", {site.write("log.csv", "t [s],dp [Pa]\n0,1\n1,1\n2,1\n60,1\n"),
                                                    "--report", site.path("report.html")});
    CHECK(computed.out == Has{"b.status,a.total_status\n"});
    CHECK(computed.out.ends_with(",good,uncertain gap\n"));
    CHECK(computed.err == Has{"a.total_mass is uncertain: over 999 % is in doubt because of gap, for 58 s from 2 s"});
    CHECK(computed.err == Has{"use --from and --to"});
    CHECK(computed.err.find("warning") == computed.err.rfind("warning"));  // although the gap is in two meters
    CHECK(contents(site.path("report.html")) == Has{"in doubt (gap over 999 %, from 2 s)"});
}

TEST_CASE("the order of logs on the command line changes no result") {
    const Site site(product_meter() +
                    "[meter.n]\ntype = 'formula'\ninputs.b = 'met.b'\n"
                    "inputs.dp = { from = 'daq.dp', as = 'Pa' }\n"
                    "formulas.sum = { expression = 'b + dp', unit = '1' }\n");
    const std::string daq = "daq=" + site.write("daq.csv", "t [s],dp [Pa]\n0,1\n1,2\n");
    const std::string met = "met=" + site.write("met.csv", "t [s],b\n0,10\n1,20\n");
    const std::string table = site.call("compute", {daq, met}).out;
    CHECK(table == Has{"0,10,0,good,11,good,good\n1,40,25,good,22,good,good\n"});
    CHECK(site.call("compute", {met, daq}).out == table);
}

TEST_CASE("a slow input is still held after a reload and after a crash, and verify reproduces the rows") {
    const Site site(product_meter());
    const auto cell = site.run({"--record", site.path("r.mcap")});
    Peer daq(site, {"m"});
    daq.bus.publish("met", frame_of({0}, {{"b", "", {3}}}));
    CHECK(daq.ask("m", 1).values[0] == 3);
    site.write("cell.toml", product_meter("2"));
    CHECK(site.call("reload").status == 0);
    CHECK(daq.ask("m", 1).values[0] == 6);
    kill(daq.health("formula").pid, SIGKILL);
    cell->await("restarting it");
    daq.await_flow("m");
    CHECK(daq.ask("m", 1).values[0] == 6);
    CHECK(cell->stop() == 0);
    const Finished verified = run_to_end(cellflow({"verify", site.path("r.mcap")}));
    CHECK_MESSAGE(verified.status == 0, verified.out);
}

TEST_CASE("a replay of a stream that is live is refused before it sends anything") {
    const Site site(linear_meter("a", 1000, with_total));
    const auto cell = site.run();
    Peer daq(site, {"a"});
    daq.await_flow("a");
    Process replay(site.command("replay", {site.write("log.csv", "t [s],dp [Pa]\n0,7\n1,7\n")}));
    daq.stream_until([&] { return !replay.err().empty(); });
    CHECK(replay.wait() == 2);
    CHECK(replay.err() == Has{"the stream 'daq' is live"});
    const double total = daq.ask("a", 1).values[1];
    CHECK(total == within(static_cast<double>(daq.sent - 1), 1e-12));
    CHECK(daq.rows["a"].size() == daq.sent);
}

TEST_CASE("compute on a recording keeps live and replayed totals apart") {
    const Site site(linear_meter("a", 1000, with_total));
    const auto cell = site.run({"--record", site.path("r.mcap")});
    Peer daq(site, {"a"});
    for (int i = 0; i < 3; ++i) daq.ask("a", 1);
    CHECK(site.call("replay", {site.write("log.csv", "t [s],dp [Pa]\n0,7\n1,7\n"), "--speed", "max"}).status == 0);
    CHECK(daq.ask("a", 1).values[1] == 3);
    CHECK(cell->stop() == 0);
    const std::string summary = site.call("compute", {site.path("r.mcap")}).err;
    const std::size_t replay_line = summary.find("a (replayed)");
    CHECK(summary.substr(0, replay_line) == Has{" 3 kg"});
    CHECK(summary.substr(replay_line) == Has{" 7000 kg"});
}

TEST_CASE("reset --all zeroes the totals of every task") {
    const Site site(linear_meter("a", 1000, with_total) + linear_meter("b", 2000, with_total + "\ntask = 'other'"));
    const auto cell = site.run();
    Peer daq(site, {"a", "b"});
    for (int i = 0; i < 5; ++i) daq.ask("a", 1);
    CHECK(site.call("reset").err == Has{"name one meter, or give --all"});
    CHECK(site.call("reset", {"--all"}).status == 0);
    CHECK(daq.ask("a", 1).values[1] == 1);
    CHECK(daq.ask("b", 1).values[1] == 4);
}

}  // namespace
}  // namespace cellflow::testing
