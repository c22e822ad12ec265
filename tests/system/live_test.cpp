#include <fmt/format.h>

#include "conversions/text.hpp"
#include "tests/system/site.hpp"

namespace cellflow::testing {
namespace {

const std::string demo_cell = contents(SOURCE_DIR "/config/demo/cell.toml");

TEST_CASE("each task is a process of its own, and Ctrl-C leaves no process or file behind") {
    const Site site(demo_cell);
    const auto cell = site.run();
    const std::map<std::string, int> processes = locate(site.cell).processes();
    for (const std::string task : {"lfe", "orifice", "annubar", "coriolis_dp"}) {
        CHECK(std::filesystem::read_symlink(fmt::format("/proc/{}/exe", processes.at(task))).filename() == task);
    }
    const Finished status = site.call("status", {"--json"});
    CHECK(status.out == Has{fmt::format(R"({{"name":"hub","pid":{},"state":"running","restarts":0,"lost_frames":0)",
                                        processes.at("hub"))});
    CHECK(cell->stop(SIGINT) == 0);
    for (const auto& process : processes) CHECK(kill(process.second, 0) != 0);
    CHECK(site.leftover_files().empty());
}

TEST_CASE("processes started by hand find each other in any order, and lose no first row") {
    const Site site(linear_meter("a", 2) + follower_meter("b", "a"));
    Process follower(cellflow({"task", "formula", site.cell}));
    follower.await("waiting for a.mass_flow");
    Process hub(site.command("hub"));
    Process lfe({BUILD_DIR "/libexec/cellflow/lfe", site.cell});
    for (Process* process : {&follower, &hub, &lfe}) process->await("ready");
    Process echo(site.command("echo", {"b", "-n", "2"}));
    echo.await("ready");
    CHECK(site.call("replay", {site.write("log.csv", "t [s],dp [kPa]\n0,1\n0.01,2\n")}).status == 0);
    CHECK(echo.wait() == 0);
    CHECK(echo.out() == "time [s],b.value [1],b.status\n0,2001,good\n0.01,4001,good\n");
}

TEST_CASE("the example client, on plain sockets, gets all four meters' results") {
    const Site site(demo_cell);
    const auto cell = site.run();
    const BusSettings bus = locate(site.cell).bus();
    const Finished client = run_to_end({"env", "PYTHONPATH=" BUILD_DIR "/tests/system", "/usr/bin/python3", "-B",
                                        SOURCE_DIR "/config/client/client.py", bus.publish, bus.subscribe});
    REQUIRE_MESSAGE(client.status == 0, client.err);
    const auto printed = [&](const std::string& name) {
        return std::stod(client.out.substr(client.out.find(name) + name.size()));
    };
    // By hand: 4.416 inH2O gives 271.1 cfm, which at 183.5 µP and 1.1484 kg/m3 is 524.2 kg/h.
    CHECK(printed("intake.mass_flow ") == within(524.2, 5e-4));
    CHECK(printed("fuel.mass_flow ") == within(17.5, 1e-14));
    for (const char* name : {"egr.mass_flow ", "exhaust.mass_flow ", "fuel.pressure_drop "}) CHECK(printed(name) > 0);
    CHECK(client.out.find(" bad") == std::string::npos);
}

TEST_CASE("a bad sample gives a bad row, and the next good sample a good one") {
    const Site site(linear_meter("a", 2));
    const auto cell = site.run();
    Peer daq(site, {"a"});
    CHECK(daq.ask("a", NAN).status == "bad invalid:dp");
    CHECK(daq.ask("a", 3).values[0] == 6);
}

TEST_CASE("an input that never arrives is named, with the nearest name that did") {
    std::string text = linear_meter("a", 1);
    replace_all(text, "daq.dp", "dac.dp");
    const Site site(text);
    const auto cell = site.run();
    Peer daq(site, {});
    daq.send(1);
    cell->await("dac.dp has never arrived; the nearest name that has is daq.dp");
    CHECK(site.call("status").out == Has{"dac.dp"});
}

TEST_CASE("replay takes live lines from standard input as they come") {
    const Site site(linear_meter("a", 2));
    const auto cell = site.run();
    Peer consumer(site, {"a"});
    Process replay(site.command("replay", {"-"}));
    replay.write("t [s],dp [Pa]\n0,1\n");
    consumer.until([&] { return consumer.rows["a"].size() == 1; });
    replay.write("100,4\n");
    consumer.until([&] { return consumer.rows["a"].size() == 2; });
    CHECK(consumer.rows["a"][1].values[0] == 8);
    CHECK(replay.stop(SIGINT) == 0);
}

TEST_CASE("with --live, lines are a live source: every column, saved totals, and no waiting for a hung recorder") {
    const Site site(linear_meter("a", 2, "outputs = ['total_mass']"));
    auto cell = site.run({"--record", site.path("r.mcap")});
    Peer consumer(site, {"a"});
    const int recorder = consumer.health("recorder").pid;
    kill(recorder, SIGSTOP);
    Process source(site.command("replay", {"-", "--live"}));
    source.write("t [s],dp [Pa],spare [K]\n");
    for (std::size_t second = 0; second <= 200; ++second) {
        source.write(fmt::format("{},1,300\n", second));
        consumer.until([&] { return consumer.rows["a"].size() > second; });
    }
    kill(recorder, SIGCONT);
    source.close_input();
    CHECK(source.wait() == 0);
    CHECK(cell->stop() == 0);
    CHECK(run_to_end(cellflow({"export", site.path("r.mcap"), "--stream", "daq"})).out == Has{"\n200,1,300,good"});
    CHECK(site.run()->err() == Has{"totals resume from 400 kg"});
}

TEST_CASE("replay keeps to --from and --to, and --loop begins again") {
    const Site site(linear_meter("a", 1));
    const auto cell = site.run();
    Process echo(site.command("echo", {"daq", "-n", "5"}));
    echo.await("ready");
    const std::string log = site.write("log.csv", "t [s],dp [Pa]\n0,0\n1,1\n2,2\n3,3\n");
    Process replay(site.command("replay", {log, "--from", "1", "--to", "2000 ms", "--loop", "--speed", "100"}));
    CHECK(echo.wait() == 0);
    CHECK(echo.out() == "time [s],daq.dp [Pa],daq.status\n1,1,good\n2,2,good\n1,1,good\n2,2,good\n1,1,good\n");
    CHECK(replay.stop() == 0);
}

TEST_CASE("a row that waits for a live source is released when that falls silent") {
    const Site site(linear_meter("a", 2) +
                    "[meter.b]\ntype = 'formula'\ninputs = { x = 'other.x', m = 'a.mass_flow' }\nformulas.y = { "
                    "expression = 'm', unit = '1' }");
    const auto cell = site.run();
    Peer daq(site, {"b"});
    daq.send(5);
    daq.bus.publish("other", frame_of({1}, {{"x", "", {0}}}));
    daq.until([&] { return !daq.rows["b"].empty(); });
    CHECK(daq.rows["b"][0].values[0] == 10);
}

TEST_CASE("zero prints the line to paste, and reset zeroes a total") {
    const Site site(linear_meter("a", 1000, "outputs = ['total_mass']"));
    const auto cell = site.run();
    Peer daq(site, {"a"});
    Process zero(site.command("zero", {"a", "--for", "4 ms"}));
    zero.await("averaging");
    for (const double dp : {1, 2, 3, 4, 100}) daq.send(dp);
    CHECK(zero.wait() == 0);
    CHECK(zero.out() == "zero = \"2.5 Pa\"\n");
    CHECK(daq.ask("a", 2).values[0] == within(1.5 + 2.5 + 3.5 + 52 + 51, 1e-13));
    CHECK(site.call("reset", {"a"}).status == 0);
    CHECK(daq.ask("a", 2).values[0] == within(2, 1e-13));
}

TEST_CASE("watch prints plain lines into a pipe, and shows a source that has stopped as stale") {
    const Site site(linear_meter("a", 2));
    const auto cell = site.run();
    Peer daq(site, {});
    Process watch(site.command("watch"));
    daq.stream_until([&] { return watch.out().find("The meter is good") != std::string::npos; });
    CHECK(watch.out() == Has{"mass_flow    2            kg/s"});
    CHECK(watch.out() == Has{"processes are running\n"});
    watch.await("no samples; check daq.dp");
    watch.await("stale");
    CHECK(watch.stop() == 0);
    CHECK(watch.out().find('\x1b') == std::string::npos);
}

}  // namespace
}  // namespace cellflow::testing
