#include "tests/tasks/lib/engine/rig.hpp"

namespace cellflow::testing {
namespace {

/// `count` times from `first`, `step` apart.
std::vector<double> steady_times(double first, double step, int count) {
    std::vector<double> seconds;
    seconds.reserve(count);
    for (int i = 0; i < count; ++i) seconds.push_back(first + i * step);
    return seconds;
}

/// The last total of a flow of 1 kg/s, or of `flows`, with the skipped time and the status: "6 kg, 0 s, good".
std::string last_total(const std::vector<double>& seconds, const std::string& keys = "",
                       std::vector<double> flows = {}) {
    flows.resize(seconds.size(), 1);
    Rig rig(flow_meter("m", "one", "x", keys));
    rig.take_last("daq", flow_rows(seconds, flows));
    Results& results = rig["m"];
    return fmt::format("{:.9g} kg, {:.9g} s, {}", results.values["total_mass"].back(),
                       results.values["skipped_time"].back(), results.total_statuses.back());
}

TEST_CASE("totals are signed trapezoids, and leave out bad rows and gaps") {
    Rig rig(flow_meter("m", "one"));
    rig.take_last("daq", flow_rows({0, 2, 3, 4, 5, 6, 20, 21, 20.5}, {2, 6, -10, NAN, 2, 2, 2, 2, 200}));
    CHECK(rig["m"]["total_mass"] == "0 8 6 nan 6 8 8 10 10");
    CHECK(rig["m"]["skipped_time"] == "0 0 0 nan 2 2 16 16 16");
    CHECK(rig["m"].total_statuses[2] == "good");
    CHECK(rig["m"].total_statuses[4] == "uncertain gap");
    CHECK(rig["m"].statuses[4] == "good");
}

TEST_CASE("an uncertain row lowers a short total, until a reset") {
    Rig rig(flow_meter("m", "one"));
    rig.take("daq", frame_of({0, 1, 2, 3}, {{"x", "kg/s", {1, 1, 1, 1}, {0, flag::uncertain, 0, 0}}}));
    rig.event(event_of(Event::Kind::reset));
    rig.take("daq", flow_rows({4}, {1}));
    CHECK(joined(rig["m"].total_statuses) == "good, uncertain input, uncertain input, uncertain input, good");
    CHECK(rig["m"]["total_mass"] == "0 1 2 3 1");
}

TEST_CASE("a slow source totals rightly on defaults, from its first step") {
    CHECK(last_total({0, 10}) == "10 kg, 0 s, good");
    CHECK(last_total(steady_times(0, 10, 10)) == "90 kg, 0 s, good");
    CHECK(last_total(steady_times(0, 3600, 25)) == "86400 kg, 0 s, good");
}

TEST_CASE("a first step may be a gap too") {
    CHECK(last_total({0, 100, 101, 102, 103, 104}) == "4 kg, 100 s, uncertain gap");
    CHECK(last_total({0, 4, 4.1, 4.2}) == "4.2 kg, 0 s, uncertain clock");
}

TEST_CASE("jitter and a missed sample leave a total good") {
    CHECK(last_total({0, 1.1, 1.9, 3.2, 4, 6, 7.05, 8}) == "8 kg, 0 s, good");
}

TEST_CASE("one wild time costs that sample only") {
    for (const double wild : {6.0, 1e6, 0.0, -1e6, 1.5}) {
        CAPTURE(wild);
        std::vector<double> seconds = steady_times(0, 0.01, 700);
        std::vector<double> flows(700, 1);
        std::fill(flows.begin() + 250, flows.begin() + 550, 2);
        seconds[200] = wild;
        CHECK(last_total(seconds, "", flows) == "9.99 kg, 0 s, good");
    }
}

TEST_CASE("a lasting step of the clock never freezes a total, and makes it uncertain") {
    const auto after_step = [](double step) {
        std::vector<double> seconds = steady_times(0, 0.01, 600);
        for (std::size_t i = 200; i < seconds.size(); ++i) seconds[i] += step;
        return last_total(seconds);
    };
    CHECK(after_step(-1) == "5.99 kg, 0 s, uncertain clock");
    CHECK(after_step(-3600) == "5.98 kg, 0 s, uncertain clock");
    CHECK(after_step(4) == "9.99 kg, 0 s, uncertain gap");
    CHECK(after_step(3600) == "5.98 kg, 3600.01 s, uncertain gap");
}

TEST_CASE("a repeated time is no fault, but a clock that stands still makes the total uncertain") {
    Rig rig(flow_meter("m", "one"));
    CHECK(rig.take("daq", flow_rows({0, 1, 1}, {1, 1, 1})).empty());
    CHECK(last_total({0, 1, 2, 2, 3}) == "3 kg, 0 s, good");
    CHECK(last_total({0, 1, 2, 3, 3, 3, 3, 3, 3, 4}) == "4 kg, 0 s, uncertain clock");
    CHECK(last_total({0, 0, 0, 0, 0, 0, 1, 2, 3, 4}) == "4 kg, 0 s, uncertain clock");
}

TEST_CASE("two rows of one time leave the total good, if no time can be lost between them") {
    SUBCASE("a row is written twice") {
        CHECK(last_total({0, 1, 2, 3, 3, 4}, "", {1, 2, 3, 4, 4, 5}) == "12 kg, 0 s, good");
    }
    SUBCASE("the flow makes a step") {
        CHECK(last_total({0, 1, 2, 3, 3, 4}, "", {1, 1, 1, 1, 5, 5}) == "8 kg, 0 s, good");
    }
    SUBCASE("a row has the time of its neighbour") {
        CHECK(last_total({0, 1, 2, 3, 3, 5, 6}) == "6 kg, 0 s, good");
        CHECK(last_total({0, 1, 2, 3, 5, 5, 6}) == "6 kg, 0 s, good");
    }
    SUBCASE("a logger adds a row for an event") {
        CHECK(last_total({0, 60, 120, 180, 184, 240, 300}) == "300 kg, 0 s, good");
    }
    SUBCASE("every time has two rows") { CHECK(last_total({0, 0, 1, 1, 2, 2, 3, 3, 4, 4, 5}) == "5 kg, 0 s, good"); }
    SUBCASE("the interval is as short as jitter") {
        CHECK(last_total({0, 0.01, 0.02, 0.03, 0.03, 0.04}) == "0.04 kg, 0 s, good");
    }
}

TEST_CASE("the rows of a coarse clock are spread over their tick") {
    // On a ramp of 1 kg/s for each row, four rows in each second give the integral of 4 t.
    CHECK(last_total({0, 0, 0, 0, 1, 1, 1, 1, 2}, "", {0, 1, 2, 3, 4, 5, 6, 7, 8}) == "8 kg, 0 s, good");
    CHECK(last_total({0, 0, 0, 0, 1, 1, 1, 1, 2}, "", {0, 9, 9, 0, 0, 9, 9, 0, 0}) == "9 kg, 0 s, good");
}

TEST_CASE("max_fill bridges a short run of bad rows with a straight line") {
    const std::vector<double> seconds = steady_times(0, 1, 8);
    const std::vector<double> flows{2, 2, NAN, NAN, NAN, 2, 2, 2};
    CHECK(last_total(seconds, "", flows) == "6 kg, 4 s, uncertain gap");
    CHECK(last_total(seconds, "max_fill = '3 s'", flows) == "14 kg, 0 s, good");
    CHECK(last_total(seconds, "max_fill = '2 s'", flows) == "6 kg, 4 s, uncertain gap");
    CHECK(last_total(seconds, "max_fill = '3 s'", {2, 2, NAN, NAN, NAN, 4, 4, 4}) == "22 kg, 0 s, uncertain gap");
}

TEST_CASE("max_gap sets the longest step that is bridged") {
    CHECK(last_total({0, 1, 2, 3, 33, 34}) == "4 kg, 30 s, uncertain gap");
    CHECK(last_total({0, 1, 2, 3, 33, 34}, "max_gap = '1 min'") == "34 kg, 0 s, uncertain gap");
    CHECK(last_total({0, 1, 2, 4, 5}, "max_gap = '1.5 s'") == "3 kg, 2 s, uncertain gap");
}

TEST_CASE("with integration = hold, each value lasts until the next") {
    CHECK(last_total({0, 1020, 1080}, "integration = 'hold'", {0, 0.2, 0}) == "12 kg, 0 s, good");
    CHECK(last_total({0, 10, 20, 30}, "integration = 'hold'", {1, NAN, 3, 0}) == "40 kg, 10 s, uncertain gap");
}

TEST_CASE("with integration = hold, a change of another input between two rows lowers the total") {
    const auto status_with = [](const std::vector<double>& seconds, const std::vector<double>& values) {
        Rig rig(
            flow_meter("m", "one", "x * b", "integration = 'hold'\ninputs.b = { from = 'bench.b', max_age = '1 h' }"));
        rig.take("bench", frame_of({0}, {{"b", "", {1}}}));
        rig.take("daq", flow_rows({0}, {1}));
        rig.take("bench", frame_of(seconds, {{"b", "", values}}));
        rig.take_last("daq", flow_rows({600}, {0}));
        return rig["m"].total_statuses.back();
    };
    CHECK(status_with({300}, {2}) == "uncertain input");
    CHECK(status_with({200, 400}, {2, 1}) == "uncertain input");
    CHECK(status_with({200, 400}, {1.001, 1.002}) == "good");
    CHECK(status_with({300, 600}, {1, 2}) == "good");
}

TEST_CASE("each rate of a formula has a total") {
    Rig rig(
        "[meter.m]\ntype = 'formula'\ninputs.x = { from = 'daq.x', as = 'kg/s' }\n"
        "formulas.nox = { expression = '3600 * x', unit = 'g/h' }\nformulas.co = { expression = 'x / 2', unit = 'g/s' "
        "}\n"
        "outputs = { total_nox = 'g', total_co = 'mg' }");
    rig.take("daq", flow_rows({0, 2}, {3, 3}));
    CHECK(rig["m"]["total_nox"] == "0 6");
    CHECK(rig["m"]["total_co"] == "0 3000");
}

TEST_CASE("a standard volume has a total") {
    Rig rig(
        "[meter.m]\ntype = 'formula'\nfluid = 'nitrogen'\nstandard = { pressure = '1 bar', temperature = '300 K' }\n"
        "inputs.x = { from = 'daq.x', as = 'kg/s' }\nformulas.mass_flow = { expression = 'x', unit = 'kg/s' }\n"
        "outputs = { total_standard_volume = 'Sm3' }");
    rig.take("daq", flow_rows({0, 2}, {1, 1}));
    CHECK(rig["m"].values["total_standard_volume"][1] == within(2 / 0.0280134 * 8.314463 * 300 / 1e5, 1e-5));
}

TEST_CASE("a total loses nothing to rounding, however small its steps") {
    Rig rig(flow_meter("m", "one"), {.await_start = true});
    rig.event(event_of(Event::Kind::started, "m", {1e9, 0, 0, no_value}));
    rig.take("daq", flow_rows(steady_times(0, 1e-3, 10'001), std::vector(10'001, 1e-5)));
    CHECK(rig["m"].values["total_mass"].back() == 1e9 + 1e-4);
}

TEST_CASE("a replay starts from zero and leaves the live totals alone; a reset zeroes them") {
    Rig rig(flow_meter("m", "one"), {.await_start = true});
    rig.take("daq", flow_rows({0}, {2}));
    CHECK(rig["m"].seconds.empty());
    rig.event(event_of(Event::Kind::started, "m", {100, 0, 0, 0}));
    rig.take("daq", flow_rows({1, 2}, {2, 2}));
    for (int pass = 0; pass < 2; ++pass) {
        rig.event(event_of(Event::Kind::replay));
        rig.take("daq", replayed(flow_rows({0, 1}, {10, 10})));
    }
    rig.take("daq", flow_rows({3, 4}, {2, 2}));
    rig.event(event_of(Event::Kind::reset, "m"));
    rig.take("daq", flow_rows({5}, {2}));
    CHECK(rig["m"]["total_mass"] == "100 102 0 10 0 10 104 106 2");
}

TEST_CASE("a changed meter's total goes on through a reload") {
    Rig rig(flow_meter("m", "one"));
    rig.take("daq", flow_rows({0, 1}, {2, 2}));
    rig.reload(flow_meter("m", "one", "2 * x"));
    rig.take("daq", flow_rows({2, 3}, {2, 2}));
    CHECK(rig["m"]["total_mass"] == "0 2 5 9");
    CHECK(rig["m"].total_statuses.back() == "good");
}

}  // namespace
}  // namespace cellflow::testing
