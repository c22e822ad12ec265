#include "tests/tasks/meter/simulated_cell.hpp"

namespace cellflow::testing {
namespace {

namespace fs = std::filesystem;

/// A cell whose meter `a` has totalled 10 kg by 2 s.
struct TotalledCell : SimulatedCell {
    TotalledCell() : SimulatedCell(flow_meter("a", "one")) {
        start_again();
        for (const double time : {0, 1, 2}) send("daq", time, 5);
    }
    void start_again() {
        start("one");
        bus.advance(100ms);
    }
    void save() {
        bus.advance(250ms);
        task("one").wait_for_files();
    }
    std::string totals_after(double time) {
        send("daq", time, 5);
        Results& a = results["a"];
        return fmt::format("{} kg, {} s, {}", a.values["total_mass"].back(), a.values["skipped_time"].back(),
                           a.total_statuses.back());
    }
    std::string file = folder.path("totals/a.totals.toml");
};

TEST_CASE("a clean stop counts as skipped time, and lowers nothing") {
    TotalledCell cell;
    cell.stop("one");
    cell.start_again();
    CHECK(cell.totals_after(100) == "10 kg, 98 s, good");
}

TEST_CASE("a crash makes the total uncertain, and that status survives a clean stop") {
    TotalledCell cell;
    cell.save();
    cell.kill("one");
    cell.start_again();
    CHECK(cell.totals_after(3) == "10 kg, 1 s, uncertain gap");
    cell.stop("one");
    cell.start_again();
    CHECK(cell.totals_after(4) == "10 kg, 2 s, uncertain gap");
}

TEST_CASE("the doubt of a crash is saved with its size, so that the total can recover after a restart") {
    TotalledCell cell;
    cell.save();
    cell.kill("one");
    cell.start_again();
    cell.send("daq", 3, 0);  // only the flow before the crash tells what it may have cost
    cell.stop("one");
    CHECK(contents(cell.file) == Has{R"(cause = "gap", status = "uncertain gap", amount = 5.0000000000000000e+00)"});
    cell.start_again();
    cell.send("daq", 4, 5);
    // 5 kg are 0.3 % of 1667 kg.
    for (int second = 5; second < 335; ++second) cell.send("daq", second, 5);
    CHECK(cell.totals_after(335) == "1665 kg, 2 s, uncertain gap");
    CHECK(cell.totals_after(336) == "1670 kg, 2 s, good");
}

TEST_CASE("a crash just after a reset lowers the total only if frames were missed") {
    for (const bool misses_a_frame : {false, true}) {
        TotalledCell cell;
        cell.daq.session.publish({Event::Kind::reset, "", "token"});
        cell.save();
        cell.kill("one");
        if (misses_a_frame) cell.send("daq", 3, 5);
        cell.start_again();
        cell.send("daq", 4, 5);
        CHECK(cell.totals_after(5) == (misses_a_frame ? "5 kg, 0 s, uncertain gap" : "5 kg, 0 s, good"));
    }
}

TEST_CASE("a damaged file is replaced by its previous copy") {
    TotalledCell cell;
    cell.save();
    cell.send("daq", 3, 5);
    cell.stop("one");
    cell.folder.write("totals/a.totals.toml", "");
    cell.start_again();
    CHECK(cell.totals_after(4) == "10 kg, 2 s, uncertain gap");
}

TEST_CASE("a reset is confirmed only once it is saved, and a failed save is tried again") {
    TotalledCell cell;
    cell.save();
    fs::remove_all(cell.folder.path("totals"));
    cell.folder.write("totals", "a file in the place of the folder");
    cell.daq.session.publish({Event::Kind::reset, "", "token"});
    const std::vector<std::string>& confirmed = cell.client("one").session.health().saved_resets;
    cell.save();
    cell.bus.advance(1s);
    CHECK(confirmed.empty());
    fs::remove(cell.folder.path("totals"));
    while (confirmed.empty()) cell.save();
    CHECK(confirmed == std::vector<std::string>{"token"});
    CHECK(contents(cell.file) == Has{"mass_kg = 0.0"});
}

TEST_CASE("a meter that moves waits for the old task's save") {
    SimulatedCell cell(flow_meter("a", "one") + flow_meter("b", "two"));
    cell.start("one");
    cell.start("two");
    cell.bus.settle();
    cell.client("one").paused = true;
    for (const double time : {0, 1, 2}) cell.send("daq", time, 5);
    cell.reload(flow_meter("a", "two") + flow_meter("b", "two"));
    cell.bus.advance(1s);
    CHECK(cell.task("two").state() == TaskState::starting_meters);
    cell.client("one").paused = false;
    cell.bus.advance(100ms);
    cell.send("daq", 3, 5);
    CHECK(cell.results["a"]["total_mass"] == "0 5 10 10");
}

TEST_CASE("a held input survives its task's crash, within its max_age") {
    SimulatedCell cell(flow_meter("a", "one", "x * b", "inputs.b = { from = 'met.x', as = 'kg/s', max_age = '1 h' }"));
    cell.start("one");
    cell.bus.settle();
    cell.send("met", 0, 3);
    cell.task("one").wait_for_files();
    cell.kill("one");
    cell.start("one");
    cell.bus.advance(100ms);
    for (const double time : {1, 3601, 3602}) cell.send("daq", time, 2);
    CHECK(cell.results["a"]["mass_flow"] == "6 nan nan");
}

}  // namespace
}  // namespace cellflow::testing
