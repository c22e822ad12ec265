#include <fmt/format.h>

#include <algorithm>

#include "tasks/meter/totals_store.hpp"
#include "tests/system/site.hpp"

namespace cellflow::testing {
namespace {

const std::string two_tasks =
    linear_meter("a", 1000, "outputs = ['mass_flow', 'total_mass']") + linear_meter("b", 3, "task = 'other'");

TEST_CASE("a task that dies or hangs is started again, and the others do not notice") {
    const Site site(two_tasks + follower_meter("c", "a"));
    const auto cell = site.run({"--record", site.path("r.mcap")});
    Peer daq(site, {"a", "b", "c"});
    daq.await_flow("c");
    const int victim = daq.health("lfe").pid;
    SUBCASE("dies") { kill(victim, SIGKILL); }
    SUBCASE("hangs") { kill(victim, SIGSTOP); }
    daq.stream_until([&] { return cell->err().find("restarting it") != std::string::npos; });
    daq.await_flow("c");
    CHECK(daq.health("lfe").restarts == 1);
    daq.ask("b", 1);
    daq.ask("c", 1);
    daq.until([&] { return daq.rows["b"].size() == daq.sent; });
    CHECK(daq.rows["c"].size() == daq.sent);
    const Health mended = daq.health("lfe");
    CHECK(mended.rows + mended.lost_frames == daq.sent);
    CHECK(mended.lost_frames >= daq.sent - daq.rows["a"].size());
    CHECK(daq.health("other").lost_frames == 0);
    CHECK(std::ranges::count(daq.rows["c"], "bad missing:m", &Peer::Row::status) > 0);
    CHECK(site.call("status").status == 0);
    CHECK(cell->stop() == 0);

    const Finished verified = run_to_end(cellflow({"verify", site.path("r.mcap")}));
    CHECK_MESSAGE(verified.status == 0, verified.out);
    CHECK(site.call("compute", {site.path("r.mcap")}).out.find("bad") == std::string::npos);
    CHECK(std::ranges::count(run_to_end(cellflow({"export", site.path("r.mcap")})).out, '\n') == daq.sent + 1);
}

TEST_CASE("a hub that dies or hangs is started again, and the tasks live on") {
    const Site site(two_tasks);
    const auto cell = site.run();
    Peer daq(site, {"a"});
    const int task = daq.health("lfe").pid;
    SUBCASE("dies") { kill(daq.health("hub").pid, SIGKILL); }
    SUBCASE("hangs") { kill(daq.health("hub").pid, SIGSTOP); }
    cell->await("restarting it");
    daq.await_flow("a");
    CHECK(daq.health("hub").restarts == 1);
    CHECK(daq.health("lfe").pid == task);
}

TEST_CASE("a recorder that is killed leaves a readable file, and the next begins a new one") {
    const Site site(two_tasks);
    const auto cell = site.run({"--record", site.path("r.mcap")});
    Peer daq(site, {"a"});
    daq.ask("a", 7);
    const auto on_disk = [&](const char* file) { return run_to_end(cellflow({"export", site.path(file)})).out; };
    daq.until([&] { return on_disk("r.mcap").find("7000") != std::string::npos; });
    kill(daq.health("recorder").pid, SIGKILL);
    cell->await("goes on in");
    CHECK(daq.health("recorder").restarts == 1);
    daq.ask("a", 9);
    CHECK(cell->stop() == 0);
    CHECK(on_disk("r.mcap") == Has{",7000,"});
    CHECK(on_disk("r.1.mcap") == Has{",9000,"});
}

TEST_CASE("totals survive a crash, saying so, and a clean stop; a replay leaves them alone") {
    const Site site(two_tasks);
    auto cell = site.run();
    Peer daq(site, {"a"});
    daq.send(5);
    CHECK(daq.ask("a", 5).values[1] == 5);
    const std::filesystem::path saved = state_folder(*RunningCell(site.cell)) / "a.totals.toml";
    daq.until([&] { return exists(saved) && contents(saved).find("mass_kg = 5.0") != std::string::npos; });
    kill(daq.health("lfe").pid, SIGKILL);
    cell->await("totals resume from 5 kg, 5 m3, as saved before a crash");
    daq.health("lfe");
    CHECK(site.call("replay", {site.write("log.csv", "t [s],dp [Pa]\n0,1\n1,1\n"), "--speed", "max"}).status == 0);
    daq.send(1);
    CHECK(daq.ask("a", 1).values[1] == 6);
    CHECK(cell->stop() == 0);
    cell = site.run();
    CHECK(cell->err() == Has{"totals resume from 6 kg, 6 m3\n"});
}

TEST_CASE("a reset that was confirmed survives a crash") {
    const Site site(two_tasks);
    const auto cell = site.run();
    Peer daq(site, {"a"});
    daq.send(5);
    daq.ask("a", 5);
    const std::filesystem::path saved = state_folder(*RunningCell(site.cell)) / "a.totals.toml";
    daq.until([&] { return exists(saved) && contents(saved).find("mass_kg = 5.0") != std::string::npos; });
    const int task = daq.health("lfe").pid;
    CHECK(site.call("reset", {"a"}).status == 0);
    kill(task, SIGKILL);
    cell->await("totals resume from 0 kg");
}

TEST_CASE("a stop sees the rows that wait for a slow source down their whole chain") {
    const Site site(linear_meter("a", 2) +
                    "[meter.b]\ntype = 'formula'\ninputs = { x = 'other.x', m = 'a.mass_flow' }\n"
                    "formulas.mass_flow = { expression = 'm', unit = 'kg/s' }\n" +
                    follower_meter("c", "b", "task = 'last'"));
    const auto cell = site.run({"--record", site.path("r.mcap")});
    Peer daq(site, {"a"});
    daq.ask("a", 5);
    daq.bus.publish("other", frame_of({1, 2, 3}, {{"x", "", {0, 0, 0}}}));
    daq.health("last");
    CHECK(cell->stop() == 0);
    CHECK(run_to_end(cellflow({"export", site.path("r.mcap"), "--stream", "c"})).out ==
          Has{"1,11,good\n2,11,good\n3,11,good\n"});
}

TEST_CASE("saved totals of format 1 are read, and a damaged file is kept aside") {
    const Site site("[cell]\nstate_folder = 'totals'\n" + two_tasks);
    site.write("totals/a.totals.toml",
               "format = 1\nmass_kg = 1.25e+02\nvolume_m3 = 3\nskipped_s = 0\nlast_time_s = nan\nfinal = true\n");
    CHECK(site.run()->err() == Has{"totals resume from 125 kg, 3 m3"});
    site.write("totals/a.totals.toml", "format = 1\nmass_k");
    CHECK(site.run()->err() == Has{"a.totals.toml.damaged-"});
}

TEST_CASE("the death of a critical meter's task latches an alarm until it is cleared") {
    const Site site(linear_meter("a", 1, "critical = true"));
    const auto cell = site.run();
    Peer daq(site, {"a"});
    kill(daq.health("lfe").pid, SIGKILL);
    cell->await("ALARM");
    daq.await_flow("a");
    const Finished alarmed = site.call("status");
    CHECK(alarmed.status == 1);
    CHECK(alarmed.out == Has{"ALARM: lfe was ended by signal 9"});
    CHECK(site.call("clear").status == 0);
    CHECK(site.call("status").status == 0);
}

TEST_CASE("children end when run is killed, and what that leaves behind blocks nothing") {
    const Site site(two_tasks);
    auto cell = site.run();
    const std::map<std::string, int> processes = locate(site.cell).processes();
    kill(processes.at("hub"), SIGKILL);
    cell->signal(SIGKILL);
    for (const auto& process : processes) CHECK(ends(process.second));
    CHECK_FALSE(site.leftover_files().empty());
    CHECK(site.run()->stop() == 0);
    CHECK(site.leftover_files().empty());
}

TEST_CASE("a second run, hub or task is refused, naming the owner, and takes nothing from the first") {
    const Site site(two_tasks);
    const auto cell = site.run();
    Peer daq(site, {"a"});
    const auto refused_for = [](const Finished& second, int owner) {
        CHECK(second.status == 1);
        CHECK(second.err == Has{fmt::format("is already running, as process {}", owner)});
    };
    refused_for(site.call("run"), cell->pid());
    refused_for(site.call("hub"), daq.health("hub").pid);
    refused_for(run_to_end(cellflow({"task", "lfe", site.cell})), daq.health("lfe").pid);
    CHECK(daq.ask("a", 1).status == "good");
}

TEST_CASE("a storm of signals costs no row") {
    const Site site(two_tasks);
    const auto cell = site.run();
    Peer daq(site, {"a"});
    const std::map<std::string, int> processes = locate(site.cell).processes();
    for (int i = 0; i < 2000; ++i) {
        for (const auto& process : processes) kill(process.second, SIGCHLD);
        daq.send(1);
    }
    daq.ask("a", 1);
    CHECK(daq.rows["a"].size() == daq.sent);
    CHECK(cell->err().find("error") == std::string::npos);
}

double resident_megabytes(int pid) {
    const std::string status = contents(fmt::format("/proc/{}/status", pid));
    return std::stod(status.substr(status.find("VmRSS:") + 6)) / 1024;
}

TEST_CASE("a subscriber that stalls loses its own frames, costs the others nothing, and does not swell the hub") {
    const Site site(linear_meter("a", 1));
    const auto cell = site.run();
    Process stalled(site.command("echo", {"daq"}));
    stalled.await("ready");
    stalled.signal(SIGSTOP);
    Peer daq(site, {"a"});
    const int hub = daq.health("hub").pid;
    const auto send_rows = [&](int count) {
        for (int sent = 0; sent < count; sent += 1000) {
            for (int i = 1; i < 1000; ++i) daq.send(1);
            daq.ask("a", 1);
        }
    };
    send_rows(2 * hub_queue_length);
    const double full = resident_megabytes(hub);
    send_rows(120'000);       // two minutes at 1 kHz
#ifndef __SANITIZE_ADDRESS__  // which holds on to freed memory
    CHECK(resident_megabytes(hub) < full + 4);
#endif
    CHECK(full > 0);
    CHECK(daq.rows["a"].size() == daq.sent);
    stalled.signal(SIGCONT);
    daq.stream_until([&] { return stalled.err().find("frames of 'daq' were lost") != std::string::npos; });
}

TEST_CASE("a replay whose consumer dies, or that has none, ends with an error") {
    const Site site(linear_meter("a", 1));
    const std::string log = site.write("log.csv", "t [s],dp [Pa]\n0,1\n1000,1\n");
    const Finished alone = site.call("replay", {log});
    CHECK(alone.status == 1);
    CHECK(alone.err == Has{"no hub answers"});

    const auto cell = site.run();
    Peer consumer(site, {"a"});
    Process replay(site.command("replay", {log}));
    consumer.until([&] { return !consumer.rows["a"].empty(); });
    kill(consumer.health("lfe").pid, SIGKILL);
    CHECK(replay.wait() == 1);
    CHECK(replay.err() == Has{"lfe stopped during the replay"});
}

TEST_CASE("malformed frames are counted, logged at a limited rate, and poison nothing") {
    const Site site(two_tasks);
    const auto cell = site.run({"--record", site.path("r.mcap"), "--web", "0"});
    Peer daq(site, {"a"});
    daq.ask("a", 1);
    const std::string endpoint = locate(site.cell).bus().publish;
    const Finished vandal =
        run_to_end({"env", "PYTHONPATH=" BUILD_DIR "/tests/system", "/usr/bin/python3", "-B",
                    SOURCE_DIR "/tests/system/malformed_frames.py", endpoint, locate(site.cell).bus().subscribe});
    REQUIRE_MESSAGE(vandal.status == 0, vandal.err);
    CHECK(daq.ask("a", 2).values[0] == 2000);
    CHECK(daq.health("lfe").malformed_frames >= std::stoul(vandal.out));
    for (const char* process : {"lfe", "recorder", "web", "hub"}) CHECK(daq.health(process).restarts == 0);
    CHECK(std::ranges::count(cell->err(), '\n') < 60);
    CHECK(cell->err().find('\x1b') == std::string::npos);
    CHECK(cell->stop() == 0);
    CHECK(run_to_end(cellflow({"verify", site.path("r.mcap")})).status == 0);
}

}  // namespace
}  // namespace cellflow::testing
