#include "tests/tasks/meter/simulated_cell.hpp"

namespace cellflow::testing {
namespace {

std::ptrdiff_t count_events(const SimulatedCell& cell, Event::Kind kind) {
    return std::ranges::count(cell.messages, kind, [](const Message& message) { return message.frame.event.kind; });
}

TEST_CASE("a task reports itself running only after its handshake and its meters' start") {
    SimulatedCell cell(flow_meter("a", "one"));
    cell.bus.hub_is_up = false;
    cell.start("one");
    cell.bus.advance(5s);
    CHECK(cell.task("one").state() == TaskState::subscribing);
    CHECK(cell.client("one").session.health().state == ProcessState::starting);
    cell.bus.hub_is_up = true;
    cell.bus.advance(100ms);
    CHECK(cell.task("one").state() == TaskState::running);
    CHECK(cell.client("one").session.health().state == ProcessState::running);
    CHECK(count_events(cell, Event::Kind::started) == 1);
}

TEST_CASE("a start event that the hub loses is sent again after half a second") {
    SimulatedCell cell(flow_meter("a", "one"));
    cell.start("one");
    SimulatedBus::Client& client = cell.client("one");
    client.loop = [&, real_loop = client.loop](const ReceivedFrame* received) {
        cell.bus.hub_is_up = cell.task("one").state() != TaskState::subscribing;
        real_loop(received);
        cell.bus.hub_is_up = true;
    };
    cell.bus.advance(490ms);
    CHECK(cell.task("one").state() == TaskState::starting_meters);
    cell.bus.advance(10ms);
    CHECK(cell.task("one").state() == TaskState::running);
}

TEST_CASE("a reload takes effect between the two frames where its event lies, and keeps the totals") {
    SimulatedCell cell(flow_meter("same", "one") + flow_meter("changed", "one"));
    cell.start("one");
    cell.bus.settle();
    cell.client("one").paused = true;  // so that the file has long changed when the task reaches the first frames
    for (const double time : {0, 1}) cell.send("daq", time, 2);
    cell.reload(flow_meter("same", "one") + flow_meter("changed", "one", "3 * x"));
    for (const double time : {2, 3}) cell.send("daq", time, 2);
    cell.client("one").paused = false;
    cell.bus.settle();
    CHECK(cell.results["same"]["total_mass"] == "0 2 4 6");
    CHECK(cell.results["changed"]["mass_flow"] == "2 2 6 6");
    CHECK(cell.results["changed"].values["total_mass"][1] == 2);
    CHECK(cell.results["changed"].values["total_mass"][3] - cell.results["changed"].values["total_mass"][2] == 6);
    CHECK(cell.task("one").state() == TaskState::running);
}

TEST_CASE("a meter that a reload moves to another task takes its total along, and its old task ends") {
    SimulatedCell cell(flow_meter("a", "one") + flow_meter("b", "two"));
    cell.start("one");
    cell.start("two");
    cell.bus.settle();
    for (const double time : {0, 1, 2}) cell.send("daq", time, 5);
    cell.reload(flow_meter("a", "two") + flow_meter("b", "two"));
    cell.bus.advance(100ms);
    CHECK(cell.task("one").state() == TaskState::removed);
    CHECK(cell.task("two").state() == TaskState::running);
    for (const double time : {2, 3}) cell.send("daq", time, 5);
    CHECK(cell.results["a"]["total_mass"] == "0 5 10 10 15");
}

TEST_CASE("a row waits 2 s for a live source that is silent") {
    SimulatedCell cell(flow_meter("a", "one") +
                       formula_meter("b", "x = 'other.x', m = 'a.mass_flow'", "m", "task = 'one'"));
    cell.start("one");
    cell.bus.settle();
    cell.send("daq", 0, 5);
    cell.daq.session.publish("other", frame_of({1}, {{"x", "", {0}}}));
    cell.bus.advance(2s);
    CHECK(cell.results["b"]["value"] == "");
    cell.bus.advance(250ms);
    CHECK(cell.results["b"]["value"] == "5");
    CHECK(count_events(cell, Event::Kind::silent) == 1);
}

}  // namespace
}  // namespace cellflow::testing
