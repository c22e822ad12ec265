#include "tests/tasks/lib/engine/rig.hpp"

namespace cellflow::testing {
namespace {

constexpr double unix_time = 1'700'000'000;

const std::string late_analyser = flow_meter("m", "one", "x * c", "inputs.c = { from = 'bench.c', delay = '3 s' }");

/// Sends the flow and the gas at 10 Hz, for the tenths of a second from `first` to `last`.
void send(Rig& rig, int first, int last, double flow, double gas) {
    for (int tenth = first; tenth <= last; ++tenth) {
        rig.take("bench", frame_of({tenth / 10.0}, {{"c", "1", {gas}}}));
        rig.take("daq", flow_rows({tenth / 10.0}, {flow}));
    }
}

TEST_CASE("a reset between two slow samples counts only the flow after it, if the times are Unix time") {
    for (const std::string keys : {"", "integration = 'hold'"}) {
        Rig rig(flow_meter("m", "one", "x", keys));
        rig.take("daq", flow_rows({unix_time, unix_time + 10, unix_time + 20}, {1, 1, 1}));
        rig.event(event_of(Event::Kind::reset, "m", {unix_time + 26}));
        rig.take("daq", flow_rows({unix_time + 30}, {11}));
        // On the straight line, the flow is 7 kg/s at the reset.
        CHECK(rig["m"].values["total_mass"].back() == within(keys.empty() ? 4 * (7 + 11) / 2 : 4, 1e-9));
        CHECK(rig["m"].total_statuses.back() == "good");
    }
}

TEST_CASE("with a delay on the trigger, the rows that tell of the time before a reset do not count") {
    Rig rig(
        "[meter.m]\ntype = 'formula'\ntrigger = 'c'\ninputs.x = { from = 'daq.x', as = 'kg/s' }\n"
        "inputs.c = { from = 'bench.c', delay = '3 s' }\n"
        "formulas.mass_flow = { expression = 'x * c', unit = 'kg/s' }\noutputs = ['total_mass']");
    send(rig, 0, 199, 1, 1);
    send(rig, 200, 200, 0.1, 1);
    rig.event(event_of(Event::Kind::reset));
    rig.take("bench", frame_of({500}, {{"c", "1", {1}}}));  // a wild time must not end the wait
    send(rig, 201, 430, 0.1, 1);
    CHECK(rig["m"].seconds.back() == 40);
    CHECK(rig["m"].values["total_mass"].back() == within(20 * 0.1, 1e-12));
    CHECK(rig["m"].total_statuses.back() == "good");
}

TEST_CASE("the doubt about the last rows of one test does not pass a reset into the next test") {
    for (const int restart : {201, 1200}) {
        CAPTURE(restart);
        Rig rig(late_analyser);
        send(rig, 0, 180, 1, 1);
        send(rig, 181, 200, 2, 1);
        for (const std::string stream : {"daq", "bench"}) rig.event(event_of(Event::Kind::silent, stream));
        REQUIRE(rig["m"].total_statuses.back() == "uncertain input");
        rig.event(event_of(Event::Kind::reset));
        send(rig, restart, restart + 100, 2, 3);
        CHECK(rig["m"].total_statuses.back() == "good");
    }
}

}  // namespace
}  // namespace cellflow::testing
