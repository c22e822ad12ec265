#include "tests/tasks/lib/engine/rig.hpp"

namespace cellflow::testing {
namespace {

void mark(Rig& rig, Event::Kind kind, const Mark& where) { rig.event({.event = {.kind = kind, .mark = where}}); }

/// The flags of each meter's first output, in the order of the meters.
std::vector<Flags> flags_of_results(Rig& rig) {
    std::vector<Flags> flags;
    for (const FinishedInterval& each : rig.engine.take_finished_intervals())
        flags.push_back(each.result.values.at(0).flags);
    return flags;
}

TEST_CASE("a reload of a meter lowers the open intervals of the meters that it feeds") {
    const std::string follower = formula_meter("c", "y = 'm.mass_flow'", "y");
    Rig rig(flow_meter("m", "one") + follower);
    rig.take("daq", flow_rows({0, 1}, {1, 1}));
    mark(rig, Event::Kind::interval_start, {"a", "1"});
    rig.take("daq", flow_rows({2, 3}, {1, 1}));
    rig.reload(flow_meter("m", "one", "2 * x") + follower);
    rig.take("daq", flow_rows({4, 5}, {1, 1}));
    mark(rig, Event::Kind::interval_stop, {"a", "1"});
    CHECK(flags_of_results(rig) == std::vector<Flags>{flag::calibration, flag::calibration});
}

TEST_CASE("a reload lowers an open interval only if it changes the values") {
    const auto cell = [](const std::string& factor, const std::string& unit) {
        return "[source.daq]\ntype = 'modbus'\nendpoint = 'tcp://127.0.0.1:502'\nperiod = '1 s'\n"
               "variables.x = { address = 0, type = 'u16', unit = 'kg', factor = " +
               factor +
               " }\n"
               "[meter.m]\ntype = 'rate'\ninputs.signal = 'daq.x'\noutputs = { mass_flow = '" +
               unit + "' }\n" + formula_meter("c", "y = 'm.mass_flow'", "y");
    };
    for (const std::string factor : {"1", "1.05"}) {
        Rig rig(cell("1", "kg/h"));
        rig.take("daq", frame_of({0, 1}, {{"x", "kg", {0, 1}}}));
        mark(rig, Event::Kind::interval_start, {"a", "1"});
        rig.take("daq", frame_of({2, 3}, {{"x", "kg", {2, 3}}}));
        rig.reload(cell(factor, "g/s"));
        rig.take("daq", frame_of({4, 5}, {{"x", "kg", {4, 5}}}));
        mark(rig, Event::Kind::interval_stop, {"a", "1"});
        const std::vector<Flags> flags = flags_of_results(rig);
        REQUIRE(flags.size() == 2);
        for (const Flags each : flags) CHECK((factor == "1" ? each == 0 : has(each, flag::calibration)));
    }
}

TEST_CASE("a point that ends in a dropout waits for the input's next sample") {
    Rig rig(flow_meter("m", "one", "x * b", "inputs.b = 'bench.b'"));
    for (int tenth = 0; tenth <= 70; ++tenth) {
        if (tenth <= 30 || tenth == 70)
            rig.take("bench", frame_of({tenth / 10.0}, {{"b", "", {tenth < 70 ? 1.0 : 2.0}}}));
        if (tenth == 70) CHECK(flags_of_results(rig).empty());
        rig.take("daq", flow_rows({tenth / 10.0}, {1}));
        if (tenth == 10) mark(rig, Event::Kind::interval_start, {.id = "1", .duration_ns = ns(5)});
    }
    CHECK(flags_of_results(rig) == std::vector{flag::input});
}

TEST_CASE("a mark between the rows of a source that reports on change is uncertain if its time is unknown") {
    for (const bool time_is_old : {false, true}) {
        Rig rig(flow_meter("m", "one") + "integration = 'hold'");
        rig.take("daq", flow_rows({0, 5}, {0, 6}));
        mark(rig, Event::Kind::interval_start, {.id = "1", .time_ns = 5'000'000'000, .time_is_old = time_is_old});
        rig.take("daq", flow_rows({10}, {1}));
        mark(rig, Event::Kind::interval_stop, {.id = "1"});
        CHECK(flags_of_results(rig) == std::vector{flag_if(time_is_old, flag::clock)});
    }
}

}  // namespace
}  // namespace cellflow::testing
