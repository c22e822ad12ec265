#include "tests/engine/rig.hpp"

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
