#include "tests/tasks/lib/engine/rig.hpp"

namespace cellflow::testing {
namespace {

/// Publishes 8 s at 10 Hz of a flow of 1 kg/s, and of an analyser whose reading steps from 0 to 1 at 4 s.
double total_behind_analyser(const std::string& cell, bool analyser_first) {
    Rig rig(cell);
    for (int i = 0; i < 80; ++i) {
        const Frame reading = frame_of({i * 0.1}, {{"c", "1", {i >= 40 ? 1.0 : 0.0}}});
        if (analyser_first) rig.take("bench", reading);
        rig.take("daq", flow_rows({i * 0.1}, {1}));
        if (!analyser_first) rig.take("bench", reading);
    }
    rig.engine.flush();
    REQUIRE(rig["m"].seconds.size() == 80);
    return rig["m"].values["total_mass"].back();
}

TEST_CASE("an analyser that reads 2 s late is aligned by its delay, or by its stream's time_offset") {
    const std::string delayed = flow_meter("m", "one", "x * c", "inputs.c = { from = 'bench.c', delay = '2 s' }");
    const std::string offset =
        "[stream.bench]\ntime_offset = '-2 s'\n" + flow_meter("m", "one", "x * c", "inputs.c = 'bench.c'");
    for (const bool analyser_first : {true, false}) {
        CHECK(total_behind_analyser(delayed, analyser_first) == within(5.95, 1e-12));
        CHECK(total_behind_analyser(offset, analyser_first) == within(5.95, 1e-12));
    }
}

TEST_CASE("a row waits for a delayed variable of its own stream") {
    Rig rig(formula_meter("m", "a = 'daq.a', b = { from = 'daq.b', delay = '1 s' }", "a * b"));
    rig.take("daq", frame_of({0}, {{"a", "", {1}}, {"b", "", {0}}}));
    CHECK(rig["m"].seconds.empty());
    rig.take("daq", frame_of({1, 2, 3, 4}, {{"a", "", {2, 3, 4, 5}}, {"b", "", {10, 20, 30, 40}}}));
    CHECK(rig["m"]["value"] == "10 40 90");
}

TEST_CASE("a delay on the trigger moves the rows") {
    Rig rig(formula_meter("m", "a = { from = 'daq.a', delay = '1 s' }, b = 'daq.b'", "a * b"));
    rig.take("daq", frame_of({0, 1, 2}, {{"a", "", {1, 2, 3}}, {"b", "", {10, 20, 30}}}));
    CHECK(rig["m"].seconds == std::vector<double>{-1, 0, 1});
    CHECK(rig["m"]["value"] == "nan 20 60");
}

TEST_CASE("a time_offset that a log's reader has applied is not applied again") {
    Rig rig("[stream.daq]\ntime_offset = '-2 s'\n" + flow_meter("m", "one"));
    Frame from_log = flow_rows({9}, {1});
    from_log.applied_offset_ns = ns(-2);
    rig.take("daq", flow_rows({10}, {1}));
    rig.take("daq", from_log);
    CHECK(rig["m"].seconds == std::vector<double>{8, 9});
}

}  // namespace
}  // namespace cellflow::testing
