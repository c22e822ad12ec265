#include <fmt/format.h>

#include <algorithm>
#include <random>

#include "tests/system/site.hpp"

namespace cellflow::testing {
namespace {

/// Three tasks in a chain, over streams of three rates.
const std::string chained_cell = R"(
[meter.air]
type = "lfe"
fluid = "air"
correlation = "classic"
coefficients = [52.1, -0.21]
coefficient_units = "meriam"
inputs = { dp = "fast.dp", pressure = "slow.p", temperature = "medium.t" }
outputs = { mass_flow = "kg/h", total_mass = "kg" }
[meter.smooth]
type = "filter"
window = "0.1 s"
inputs = { mass_flow = "air.mass_flow" }
[meter.ratio]
type = "formula"
inputs = { fuel = { from = "medium.fuel", as = "kg/h" }, air = { from = "smooth.mass_flow", as = "kg/h" } }
formulas.air_fuel = { expression = "air / fuel", unit = "1" }
)";

/// Synthetic logs at 1000, 77 and 3 Hz, with some failed samples.
Command chained_logs(const Site& site, int fast_rows) {
    std::mt19937 random(5);
    const auto noise = [&] { return random() % 500 == 0 ? NAN : static_cast<double>(random() % 1000) / 100; };
    std::string fast = "time [ms],dp [Pa]\n";
    std::string medium = "time [ms],t [degC],fuel [kg/h]\n";
    std::string slow = "time [ms],p [kPa]\n";
    for (int ms = 0; ms < fast_rows; ++ms) {
        fast += fmt::format("{},{}\n", ms, 900 + noise());
        if (ms % 13 == 0) medium += fmt::format("{},{},{}\n", ms, 20 + noise(), 10 + noise());
        if (ms % 333 == 0) slow += fmt::format("{},{}\n", ms, 95 + noise());
    }
    return {"medium=" + site.write("medium.csv", medium), "fast=" + site.write("fast.csv", fast),
            "slow=" + site.write("slow.csv", slow)};
}

/// Replays into `run --record`, and returns the recording.
std::string recorded(const Site& site, Command logs, const std::string& speed) {
    std::string file = site.path("run.mcap");
    const auto cell = site.run({"--record", file, "--overwrite"});
    logs.insert(logs.end(), {"--speed", speed});
    const Finished replay = site.call("replay", logs);
    REQUIRE_MESSAGE(replay.status == 0, replay.err);
    REQUIRE(cell->stop() == 0);
    return file;
}

/// Without printing megabytes where they differ.
bool exports(const std::string& recording, const std::string& table) {
    return run_to_end(cellflow({"export", recording})).out == table;
}

TEST_CASE("replay at two speeds and compute give identical bits") {
    const Site site(chained_cell);
    const Command logs = chained_logs(site, 3000);
    const std::string computed = site.call("compute", logs).out;
    CHECK(std::ranges::count(computed, '\n') == 3001);
    CHECK(computed == Has{"bad invalid:dp"});
    for (const char* speed : {"4", "max"}) CHECK(exports(recorded(site, logs, speed), computed));
}

TEST_CASE("200,000 rows at full speed: the recording's results are compute's, byte for byte, 20 times in a row") {
    const Site site(chained_cell);
    const Command logs = chained_logs(site, 200'000);
    const std::string computed = site.call("compute", logs).out;
    REQUIRE(std::ranges::count(computed, '\n') == 200'001);
    for (int round = 0; round < 20; ++round) {
        const std::string recording = recorded(site, logs, "max");
        REQUIRE(exports(recording, computed));
        REQUIRE((site.call("compute", {recording}).out == computed));
    }
}

TEST_CASE("verify reproduces a recording, and shows how far another calibration moves it") {
    const Site site(linear_meter("a", 100, "outputs = ['mass_flow', 'total_mass']"));
    const std::string recording = recorded(site, {site.write("log.csv", "t [s],dp [Pa]\n0,1\n1,3\n2,1\n")}, "max");
    const Finished same = run_to_end(cellflow({"verify", recording}));
    CHECK(same.status == 0);
    CHECK(same.out == Has{"a: 3 rows identical\n"});

    const std::string corrected =
        site.write("new.toml", linear_meter("a", 101, "outputs = { mass_flow = 'g/s', total_mass = 'kg' }"));
    const Finished moved = run_to_end(cellflow({"verify", recording, "--cell", corrected}));
    CHECK(moved.out == Has{"3 rows move, by up to 3 kg/s and +1 %"});
    CHECK(moved.out == Has{"at the end 400 -> 404 kg (+1 %)"});

    const Finished again = site.call("run", {"--record", recording});
    CHECK(again.status == 2);
    CHECK(again.err == Has{"exists"});
    CHECK(run_to_end(cellflow({"info", recording})).out == Has{"mass_flow [kg/s], total_mass [kg]"});
    CHECK(run_to_end(cellflow({"export", recording, "--stream", "daq"})).out == Has{"daq.dp [Pa]"});
}

TEST_CASE("verify finds a result that the cell's own inputs do not give") {
    const Site site(linear_meter("a", 2));
    Process hub(site.command("hub"));
    Process recorder(site.command("record", {"-o", site.path("r.mcap")}));
    recorder.await("ready");
    Peer forger(site, {"a"});
    forger.bus.publish({Event::Kind::started, "a"});
    forger.bus.publish(
        "a", {1, {forger.send(1)}, {{"mass_flow", "kg/s", {2.0000000000000004}}, {"volume_flow", "m3/s", {2}}}});
    forger.until([&] { return !forger.rows["a"].empty(); });
    CHECK(recorder.stop() == 0);
    const Finished verified = run_to_end(cellflow({"verify", site.path("r.mcap")}));
    CHECK(verified.status == 1);
    CHECK(verified.out == Has{"1 DIFFERENT, the first at 0.001"});
}

TEST_CASE("a recording that began after the cell did is verified by its totals' increase") {
    const Site site(linear_meter("a", 3, "outputs = ['mass_flow', 'total_mass']"));
    const auto cell = site.run();
    Peer daq(site, {"a"});
    daq.await_flow("a");
    daq.ask("a", 7);
    Process recorder(site.command("record", {"-o", site.path("r.mcap")}));
    recorder.await("ready");
    CHECK(site.call("record", {"-o", site.path("r.mcap"), "--overwrite"}).err == Has{"another recorder is writing"});
    for (int i = 0; i < 5; ++i) daq.ask("a", i);
    CHECK(recorder.stop() == 0);
    const Finished verified = run_to_end(cellflow({"verify", site.path("r.mcap")}));
    CHECK(verified.status == 0);
    CHECK(verified.out == Has{"a: 5 rows identical (it was running before the recording began)"});
}

TEST_CASE("a full disk ends the recording with a message and a failing exit, and what was written stays readable") {
    const Site site(linear_meter("a", 2));
    Command limited = site.command("run", {"--record", site.path("r.mcap")});
    limited.insert(limited.begin(), {"prlimit", "--fsize=60000"});
    Process cell(limited);
    cell.await("ready");
    Peer daq(site, {"a"});
    daq.stream_until([&] { return cell.err().find("nothing more is recorded") != std::string::npos; });
    CHECK(cell.err() == Has{"File too large"});
    CHECK(daq.ask("a", 4).values[0] == 8);
    CHECK(cell.stop() == 1);
    const Finished exported = run_to_end(cellflow({"export", site.path("r.mcap")}));
    CHECK(exported.out == Has{"\n0.001,2,2,good\n"});
    CHECK(exported.err == Has{"warning"});
}

}  // namespace
}  // namespace cellflow::testing
