#include <numbers>

#include "tests/tasks/lib/engine/rig.hpp"

namespace cellflow::testing {
namespace {

Results filtered(const std::string& key, const std::vector<double>& seconds, const std::vector<double>& values,
                 const std::vector<Flags>& flags = {}) {
    Rig rig("[meter.m]\ntype = 'filter'\ninputs.x = 'daq.x'\n" + key);
    rig.take_last("daq", frame_of(seconds, {{"x", "", values, flags}}));
    return rig["m"];
}

TEST_CASE("a lag answers a step with 1 - exp(-t/τ), however uneven its samples") {
    Results lag = filtered("time_constant = '2 s'", {0, 0.1, 0.7, 2, 5}, {0, 1, 1, 1, 1});
    for (std::size_t i = 1; i < 5; ++i) CHECK(lag.values["x"][i] == within(1 - std::exp(-lag.seconds[i] / 2), 1e-14));
}

TEST_CASE("a moving mean over one period removes a pulsation") {
    std::vector<double> seconds;
    std::vector<double> values;
    for (int i = 0; i < 500; ++i) {
        seconds.push_back(i * 1e-3);
        values.push_back(3 + 2 * std::sin(2 * std::numbers::pi * i / 40));
    }
    Results mean = filtered("window = '40 ms'", seconds, values);
    for (std::size_t i = 40; i < 500; ++i) CHECK(mean.values["x"][i] == within(3, 1e-13));
}

TEST_CASE("a moving mean weighs by time, so it lags a ramp by half its window") {
    CHECK(filtered("window = '2 s'", {0, 1, 1.1, 1.2, 3.5}, {0, 1, 1.1, 1.2, 3.5})["x"] == "0 0.5 0.55 0.6 2.5");
}

TEST_CASE("a moving mean keeps no trace of a spike that has left its window") {
    CHECK(filtered("window = '2 s'", {0, 1, 2, 3, 4, 5}, {1, 1e29, 1, 1, 1, 1}).values["x"][4] == 1);
}

TEST_CASE("a filter passes over bad rows, and stays uncertain while an uncertain row has a say") {
    Results mean =
        filtered("window = '2 s'", {0, 1, 2, 3, 4, 5}, {1, NAN, 1, 1, 1, 1}, {0, 0, flag::uncertain, 0, 0, 0});
    CHECK(mean["x"] == "1 nan 1 1 1 1");
    CHECK(joined(mean.statuses) == "good, bad invalid:x, uncertain input:x, uncertain input, uncertain input, good");
}

TEST_CASE("one wild time does not freeze a filter") {
    Results lag = filtered("time_constant = '1 s'", {0, 1, 2, 3, 400, 4, 5}, {0, 1, 1, 1, 9, 1, 1});
    CHECK(lag.values["x"][6] == within(1 - std::exp(-5), 1e-14));
    CHECK(lag.statuses[6] == "good");
}

TEST_CASE("after a lasting step back of the clock, a filter goes on, and says so for one window") {
    Results mean = filtered("window = '2 s'", {10, 11, 12, 13, 9, 10, 11, 12, 13}, {1, 1, 1, 1, 5, 5, 5, 5, 5});
    CHECK(mean.statuses[5] == "uncertain clock");
    CHECK(mean.values["x"][7] == 5);
    CHECK(mean.statuses[8] == "good");
}

TEST_CASE("water that changes phase during a run is flagged") {
    Rig rig("[meter.m]\ntype = 'properties'\nfluid = 'water'\ninputs = { pressure = '1 atm', temperature = 'daq.t' }");
    rig.take("daq", frame_of({0, 1, 2}, {{"t", "degC", {60, 140, 60}}}));
    CHECK(joined(rig["m"].statuses) == "good, uncertain phase, good");
}

}  // namespace
}  // namespace cellflow::testing
