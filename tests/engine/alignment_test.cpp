#include "tests/engine/rig.hpp"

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
    CHECK(rig["m"]["value"] == "3 2 1");
}

TEST_CASE("held values are forgotten when their stream starts again") {
    Rig rig(shows_b);
    rig.take("slow", frame_of({10}, {{"b", "", {1}}}, 7));
    SUBCASE("by an end") { rig.take("slow", {.end = true}); }
    SUBCASE("by a fall in sequence") { rig.take("slow", frame_of({}, {}, 1)); }
    SUBCASE("by a step back of more than max_age") { rig.take("slow", frame_of({7}, {})); }
    SUBCASE("by a replay") { rig.event(event_of(Event::Kind::replay)); }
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

const std::string totalled = linear_lfe("outputs = { total_mass = 'kg', total_volume = 'L', skipped_time = 's' }");

Frame dp_rows(const std::vector<double>& seconds, const std::vector<double>& dp) {
    return frame_of(seconds, {{"dp", "Pa", dp}});
}

TEST_CASE("totals are signed trapezoids, and skip bad rows and gaps") {
    Rig rig(totalled);
    rig.take("daq", dp_rows({0, 2, 3, 4, 5, 6, 20, 21, 20.5}, {1, 3, -5, NAN, 1, 1, 1, 1, 100}));
    CHECK(rig["m"]["total_mass"] == "0 8 6 nan 6 8 8 10 10");
    CHECK(rig["m"]["skipped_time"] == "0 0 0 nan 2 2 16 16 16");
    CHECK(rig["m"].values["total_volume"].back() == 5000);
}

TEST_CASE("a time far ahead leaves no mark on the totals") {
    Rig rig(totalled);
    CHECK(rig.take("daq", dp_rows({0, 1, 1e6, 2, 3}, {1, 1, 1, 1, 1})) == Has{"time ran back"});
    CHECK(rig["m"].values["total_mass"].back() == 4);
    CHECK(rig["m"].values["skipped_time"].back() == 1);
}

TEST_CASE("a total loses nothing to rounding, however small its steps") {
    Totals totals({.mass = 1e9});
    for (std::int64_t i = 0; i <= 1'000'000; ++i) totals.add({i * 1'000'000, 1e-5}, ns(5));
    CHECK(totals.mass() == 1e9 + 0.01);
}

TEST_CASE("a replay starts from zero and leaves the live totals alone; a reset zeroes them") {
    Rig rig(totalled, {.await_start = true});
    rig.take("daq", dp_rows({0}, {1}));
    CHECK(rig["m"].seconds.empty());
    rig.event(event_of(Event::Kind::started, "m", {100, 0, 0, 0}));
    rig.take("daq", dp_rows({1, 2}, {1, 1}));
    for (int pass = 0; pass < 2; ++pass) {
        rig.event(event_of(Event::Kind::replay));
        Frame replayed = dp_rows({0, 1}, {5, 5});
        replayed.replayed = true;
        rig.take("daq", replayed);
    }
    rig.event(event_of(Event::Kind::replay));
    rig.take("daq", dp_rows({3, 4}, {1, 1}));
    rig.event(event_of(Event::Kind::reset, "m"));
    rig.take("daq", dp_rows({5}, {1}));
    CHECK(rig["m"]["total_mass"] == "100 102 0 10 0 10 102 104 2");
}

TEST_CASE("a reload keeps an unchanged meter's held values, and a changed one's totals") {
    Rig rig(totalled + "\n" + formula_meter("held", "a = { from = 'daq.dp', as = 'Pa' }, b = 'slow.b'", "b"));
    rig.take("slow", frame_of({0}, {{"b", "", {7}}}));
    rig.take("daq", dp_rows({0, 1}, {1, 1}));
    std::string text = rig.engine.cell().text;
    replace_all(text, "2 kg/m3", "4 kg/m3");
    rig.engine.reload(std::make_shared<const Cell>(cell_of(text)));
    rig.take("daq", dp_rows({2, 3}, {1, 1}));
    CHECK(rig["held"]["value"] == "7 7 7 7");
    CHECK(rig["m"]["total_mass"] == "0 2 2 6");
    CHECK(rig["m"]["skipped_time"] == "0 0 1 1");
}

}  // namespace
}  // namespace cellflow::testing
