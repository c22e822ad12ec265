#include <random>

#include "tests/tasks/lib/engine/rig.hpp"

namespace cellflow::testing {
namespace {

std::string cell_with(const std::string& keys, const std::string& from = "bench.b") {
    return formula_meter("m", "x = 'daq.x', b = { from = '" + from + "', " + keys + " }", "b") +
           (from == "bench.b" ? "" : formula_meter("slow", "b = 'bench.b'", "b"));
}

Frame rows_at(const std::vector<double>& seconds) {
    return frame_of(seconds, {{"x", "", std::vector<double>(seconds.size(), 1)}});
}

Frame samples(const std::vector<double>& seconds, const std::vector<double>& values) {
    return frame_of(seconds, {{"b", "", values}});
}

TEST_CASE("a row waits for the sample after it, unless a sample falls on the row") {
    for (const char* from : {"bench.b", "slow.value"}) {
        Rig rig(cell_with("interpolate = true", from));
        rig.take("bench", samples({0}, {10}));
        rig.take("daq", rows_at({0, 0.25, 0.5}));
        CHECK(rig["m"]["value"] == "10");
        rig.take("bench", samples({1}, {30}));
        CHECK(rig["m"]["value"] == "10 15 20");
    }
}

TEST_CASE("an input is held and waits for nothing by default, and with a delay if the file says so") {
    Rig plain(cell_with("max_age = '1 min'"));
    plain.take("bench", samples({0}, {10}));
    plain.take("daq", rows_at({0, 0.5}));
    CHECK(plain["m"]["value"] == "10 10");

    for (const auto& [keys, expected] : {std::pair("", "19 29"), std::pair(", interpolate = false", "10 20")}) {
        Rig late(cell_with(std::string("delay = '1.9 s'") + keys));
        late.take("daq", rows_at({0, 1}));
        late.take_last("bench", samples({0, 1, 2, 3, 4}, {0, 10, 20, 30, 40}));
        CHECK(late["m"]["value"] == expected);
    }
}

TEST_CASE("nothing is interpolated across a bad sample, or further than max_age") {
    Rig rig(cell_with("interpolate = true, max_age = '2 s', range = [0, 100]"));
    rig.take("bench", samples({0, 1, 2, 3, 4, 7, 8}, {10, NAN, 30, 999, 50, 80, 90}));
    rig.take_last("daq", rows_at({0.5, 1.5, 2.5, 3.5, 4.5, 5.5, 6.5, 7.5}));
    CHECK(rig["m"]["value"] == "10 nan 30 nan 50 50 nan 85");
}

TEST_CASE("a row stops waiting when the input's stream ends, or has fallen max_age behind") {
    Rig rig(cell_with("interpolate = true, max_age = '2 s'"));
    rig.take("bench", samples({0}, {10}));
    rig.take("daq", rows_at({0.5, 1.5, 2.5, 3.5, 4.5}));
    CHECK(rig["m"]["value"].starts_with("10"));
    rig.take("bench", Frame{.end = true});
    CHECK(rig["m"]["value"] == "10 10 nan nan nan");
}

TEST_CASE("interpolated rows and their totals have the same bits in whichever order the streams arrive") {
    const auto run = [](unsigned seed) {
        Rig rig(flow_meter("m", "one", "x * b", "inputs.b = { from = 'bench.b', delay = '1.37 s' }"));
        std::mt19937 random(seed);
        for (int tenth = 0, second = 0; tenth < 300 || second < 35;) {
            const int lead = second * 10 - tenth;
            const bool takes_sample = tenth == 300 || (second < 35 && (lead < -10 || (lead < 20 && random() % 8 == 0)));
            if (takes_sample) rig.take("bench", samples({second + 0.0}, {2 + std::sin(second)}));
            if (!takes_sample) rig.take("daq", flow_rows({tenth / 10.0}, {2 + std::cos(tenth / 7.0)}));
            ++(takes_sample ? second : tenth);
        }
        return rig["m"].lines;
    };
    CHECK(run(0).size() == 300);
    for (unsigned seed = 1; seed < 20; ++seed) CHECK(run(seed) == run(0));
}

}  // namespace
}  // namespace cellflow::testing
