#include "tests/tasks/lib/engine/rig.hpp"

namespace cellflow::testing {
namespace {

/// Shows which value of `slow.b` each sample of `fast.a` was given.
const std::string shows_b = formula_meter("m", "a = 'fast.a', b = { from = 'slow.b', max_age = '2 s' }", "b + 0 * a");

Frame fast_rows(const std::vector<double>& seconds) { return frame_of(seconds, {{"a", "", seconds}}); }

TEST_CASE("a row takes the newest value that has arrived and is not later") {
    Rig rig(shows_b);
    rig.take("fast", fast_rows({0}));
    rig.take("slow", frame_of({1, 2, 3}, {{"b", "", {10, 20, 30}}}));
    rig.take("fast", fast_rows({0.5, 1, 2.9, 3.1}));
    CHECK(rig["m"].seconds == std::vector<double>{0, 0.5, 1, 2.9, 3.1});
    CHECK(rig["m"]["value"] == "nan nan 10 20 30");
    CHECK(rig["m"].statuses[1] == "bad missing:b");
}

TEST_CASE("a value is fresh at exactly max_age, and stale a nanosecond later") {
    Rig rig(shows_b);
    rig.take("slow", frame_of({1}, {{"b", "", {10}}}));
    rig.take("fast", fast_rows({3, 3.000000001}));
    CHECK(rig["m"].statuses == std::vector<std::string>{"good", "bad stale:b"});
}

TEST_CASE("a bad sample gives bad rows until the next good one") {
    Rig rig(shows_b);
    rig.take("slow", frame_of({0, 1, 2, 3, 4}, {{"b", "", {1, NAN, 3, 4, 5}, {0, 0, 0, flag::bad, flag::reynolds}}}));
    rig.take("fast", fast_rows({0, 1, 2, 3, 4}));
    CHECK(rig["m"]["value"] == "1 nan 3 nan 5");
    CHECK(joined(rig["m"].statuses) == "good, bad invalid:b, good, bad invalid:b, uncertain input:b");
}

TEST_CASE("within one stream, a row without a sample holds the last, and triggers nothing") {
    Rig rig(formula_meter("m", "a = 'daq.a', b = 'daq.B '", "a + b"));
    constexpr Flags none = flag::no_sample;
    rig.take("daq", frame_of({0, 1, 2, 3}, {{"a", "", {1, 2, 0, 4}, {0, 0, none, 0}},
                                            {"b", "", {10, 0, 30, 0}, {0, none, 0, none}}}));
    CHECK(rig["m"].seconds == std::vector<double>{0, 1, 3});
    CHECK(rig["m"]["value"] == "11 12 34");
}

TEST_CASE("a small step back is a late sample, and gets the values of its own time") {
    Rig rig(shows_b);
    rig.take("slow", frame_of({10, 11, 10.5}, {{"b", "", {1, 3, 2}}}));
    CHECK(rig.take("fast", fast_rows({11, 10.6, 10.1})) == Has{"a sample is 0.4 s late"});
    rig.engine.flush();
    CHECK(rig["m"]["value"] == "3 2 1");
}

TEST_CASE("held values are forgotten when their stream starts again") {
    Rig rig(shows_b);
    rig.take("slow", frame_of({10}, {{"b", "", {1}}}, 7));
    SUBCASE("by an end") { rig.take("slow", {.end = true}); }
    SUBCASE("by a fall in sequence") { rig.take("slow", frame_of({}, {}, 1)); }
    SUBCASE("by a lasting step back of more than max_age") { rig.take("slow", frame_of({7, 7.5}, {})); }
    rig.take("fast", fast_rows({10}));
    CHECK(rig["m"].statuses[0] == "bad missing:b");
}

TEST_CASE("each frame is read in its own unit, and a wrong one poisons nothing") {
    Rig rig(formula_meter("m", "p = { from = 'daq.p', as = 'Pa' }", "p"));
    const auto send = [&](double time, const char* unit) {
        return rig.take("daq", frame_of({time}, {{"p", unit, {2}}}));
    };
    CHECK(send(0, "kPa").empty());
    CHECK(send(1, "bar") == Has{"changed from 'kPa' to 'bar'"});
    CHECK(send(2, "degC") == Has{"daq.p: 'degC' is a unit of temperature"});
    CHECK(send(3, "") == Has{"names no unit"});
    CHECK(send(4, "psig") == Has{"needs `ambient`"});
    CHECK(send(5, "kPa").empty());
    CHECK(rig["m"]["value"] == "2000 200000 nan nan nan 2000");
}

TEST_CASE("range judges the reading; zero and the barometer then apply; each sensor answers for itself") {
    Rig rig(formula_meter(
        "m", "p = { from = 'daq.p', ambient = 'daq.baro', zero = '1 kPa', range = ['0 kPa', '10 kPa'], as = 'kPa' }",
        "p"));
    rig.take("daq", frame_of({0, 1, 2, 3}, {{"p", "kPag", {0.5, 10, 10.5, 5}}, {"baro", "bar", {1, 1, 1, NAN}}}));
    CHECK(rig["m"]["value"] == "99.5 109 nan nan");
    CHECK(joined(rig["m"].statuses) == "good, good, bad invalid:p, bad invalid:p.ambient");
}

std::string linear_lfe(const std::string& more) {
    return "[meter.m]\ntype = 'lfe'\ncorrelation = 'classic'\ncoefficients = [1, 0]\ncoefficient_units = 'si'\n"
           "standard_viscosity = '1 cP'\ninputs = { dp = 'daq.dp', viscosity = '1 cP', density = '2 kg/m3' }\n" +
           more;
}

TEST_CASE("cutoff and reverse") {
    const auto run = [](const std::string& keys) {
        Rig rig(linear_lfe("cutoff = '1 Pa'\n" + keys));
        rig.take("daq", frame_of({0, 1, 2, 3, 4}, {{"dp", "Pa", {-3, -0.9, 0.9, 1, 3}}}));
        return rig["m"]["mass_flow"] + ": " + joined(rig["m"].statuses);
    };
    CHECK(run("") == "-6 0 0 2 6: good reverse, good cutoff, good cutoff, good, good");
    CHECK(run("reverse = 'zero'") == "0 0 0 2 6: good reverse, good cutoff, good cutoff, good, good");
    CHECK(run("reverse = 'bad'") == "nan 0 0 2 6: bad invalid reverse, good cutoff, good cutoff, good, good");
}

TEST_CASE("an overload mark or a failed value is a bad sample in a frame, as it is in a log") {
    Rig rig("[stream.daq]\nfailed_values = [-9999]\n" + flow_meter("m", "one"));
    rig.take("daq", flow_rows({0, 1, 2, 3}, {1, 9.9e37, -9999, 1}));
    CHECK(joined(rig["m"].statuses) == "good, bad invalid:x, bad invalid:x, good");
}

TEST_CASE("one wild time loses no held value") {
    Rig rig(shows_b);
    rig.take("slow", frame_of({10}, {{"b", "", {1}}}));
    SUBCASE("behind") { rig.take("slow", frame_of({0}, {{"b", "", {2}}})); }
    SUBCASE("ahead") { rig.take("slow", frame_of({1e6}, {{"b", "", {2}}})); }
    rig.take("fast", fast_rows({11}));
    CHECK(rig["m"]["value"] == "1");
}

TEST_CASE("a reload keeps the held values of unchanged, changed and rewired meters") {
    const std::string inputs = "a = 'fast.a', b = 'slow.b'";
    Rig rig(formula_meter("same", inputs, "b + 0 * a") + formula_meter("changed", inputs, "b + 0 * a") +
            formula_meter("rewired", inputs, "b + 0 * a"));
    rig.take("slow", frame_of({0}, {{"b", "", {7}}}));
    rig.take("fast", fast_rows({0}));
    rig.reload(formula_meter("same", inputs, "b + 0 * a") + formula_meter("changed", inputs, "2 * b + 0 * a") +
               formula_meter("rewired", inputs + ", c = 'fast.a'", "b + c + 0 * a"));
    rig.take("fast", fast_rows({1}));
    CHECK(rig["same"]["value"] == "7 7");
    CHECK(rig["changed"]["value"] == "7 14");
    CHECK(rig["rewired"]["value"] == "7 8");
}

TEST_CASE("a replay leaves the live held values alone") {
    Rig rig(shows_b);
    rig.take("slow", frame_of({10}, {{"b", "", {1}}}));
    rig.event(event_of(Event::Kind::replay));
    rig.take("slow", replayed(frame_of({0}, {{"b", "", {2}}})));
    rig.take("fast", replayed(fast_rows({0})));
    rig.take("fast", fast_rows({10}));
    CHECK(rig["m"]["value"] == "2 1");
}

}  // namespace
}  // namespace cellflow::testing
