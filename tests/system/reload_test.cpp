#include "tests/system/site.hpp"

namespace cellflow::testing {
namespace {

TEST_CASE("under a 1 kHz stream, a reload costs an unchanged meter no row and none of its total") {
    const std::string steady = linear_meter("steady", 1000, "outputs = ['total_mass']");
    const Site site(steady + linear_meter("changed", 1) + linear_meter("dropped", 1, "task = 'own'"));
    const auto cell = site.run({"--record", site.path("all.mcap")});
    Peer daq(site, {"steady", "changed", "added"});
    const int own_task = daq.health("own").pid;
    daq.await_flow("changed");

    site.write("cell.toml", steady + linear_meter("changed", 7) + follower_meter("added", "changed"));
    Process reload(site.command("reload"));
    daq.stream_until([&] { return !reload.err().empty(); });
    CHECK(reload.wait() == 0);
    daq.await_flow("added");
    CHECK(daq.ask("added", 1).values[0] == 8);
    CHECK(ends(own_task));

    const Peer::Row last = daq.ask("steady", 1);
    CHECK(daq.rows["steady"].size() == daq.sent);
    CHECK(last.values[0] == within(static_cast<double>(daq.sent - 1), 1e-13));
    CHECK(cell->stop() == 0);
    const Finished verified = run_to_end(cellflow({"verify", site.path("all.mcap")}));
    CHECK_MESSAGE(verified.status == 0, verified.out);
    CHECK(run_to_end(cellflow({"export", site.path("all.mcap")})).out == Has{"added.value [1]"});
}

TEST_CASE("a bad file changes nothing, even for a task that has to be started again meanwhile") {
    const Site site(linear_meter("a", 2));
    const auto cell = site.run();
    Peer daq(site, {"a"});
    site.write("cell.toml", linear_meter("a", 3, "cutof = '1 Pa'"));
    const Finished reload = site.call("reload");
    CHECK(reload.status == 2);
    CHECK(reload.err == Has{"did you mean 'cutoff'?"});

    const std::string twin = site.write("twin/cell.toml", linear_meter("a", 3));
    CHECK(run_to_end(cellflow({"reload", twin})).err == Has{"runs from " + site.cell});
    site.write("cell.toml", "cell.state_folder = 'elsewhere'\n" + linear_meter("a", 2));
    CHECK(site.call("reload").err == Has{"cannot change"});

    site.write("cell.toml", "not even TOML");
    CHECK(site.call("status").status == 0);
    cell->signal(SIGHUP);
    cell->await("the cell runs on as it was");
    kill(daq.health("lfe").pid, SIGKILL);
    cell->await("restarting it");
    daq.await_flow("a");
    CHECK(daq.ask("a", 1).values[0] == 2);

    site.write("cell.toml", linear_meter("a", 3));
    cell->signal(SIGHUP);
    cell->await("reloaded");
    CHECK(daq.ask("a", 1).values[0] == 3);
}

TEST_CASE("a cell that arrives over the bus, and is not in the file, is not taken up") {
    const Site site(linear_meter("a", 2));
    const auto cell = site.run();
    Peer daq(site, {"a"});
    daq.bus.publish({Event::Kind::reload, "", linear_meter("a", 5)});
    CHECK(daq.ask("a", 1).values[0] == 2);
    cell->await("is not the file that was checked");
}

}  // namespace
}  // namespace cellflow::testing
