#include "tests/tasks/lib/engine/rig.hpp"

namespace cellflow::testing {
namespace {

Results limited(const std::string& keys, const std::vector<double>& seconds, const std::vector<double>& kg_per_s) {
    Rig rig("[limit.l]\ninput = 'daq.x'\n" + keys);
    rig.take("daq", flow_rows(seconds, kg_per_s));
    return rig["l"];
}

TEST_CASE("a limit trips outside its bounds, which may be in any unit") {
    CHECK(limited("above = '7200 kg/h'\nbelow = '500 g/s'", {0, 1, 2, 3, 4}, {1, 2, 2.1, 0.5, 0.4})["active"] ==
          "0 0 1 0 1");
}

TEST_CASE("a limit trips only after its delay, and ends only past its deadband") {
    CHECK(limited("above = '2 kg/s'\nfor = '2 s'\ndeadband = '0.5 kg/s'", {0, 1, 2, 3, 4, 5, 6, 7, 8},
                  {3, 3, 1.9, 3, 3, 3, 1.6, 1.5, 1.9})["active"] == "0 0 0 0 0 1 1 0 0");
}

TEST_CASE("a bad sample never reads as within the limit, and ends no trip") {
    Results rows = limited("above = '2 kg/s'\nfor = '2 s'", {0, 1, 2, 3, 4}, {3, NAN, 3, 9.9e37, 3});
    CHECK(rows["active"] == "0 nan 1 nan 1");
    CHECK(rows.statuses[1] == "bad invalid:input");
}

TEST_CASE("a wild time trips no limit, and a step back of the clock delays no trip for long") {
    const std::string keys = "above = '2 kg/s'\nfor = '3 s'";
    CHECK(limited(keys, {0, 1, 2, 3, 400, 5, 6}, {1, 1, 1, 3, 3, 3, 3})["active"] == "0 0 0 0 0 0 1");
    CHECK(limited(keys, {10, 11, 12, 8, 9, 10}, {3, 3, 3, 3, 3, 3})["active"] == "0 0 0 0 1 1");
}

TEST_CASE("neither a step of the clock, a late sample nor a reload ends a trip") {
    const std::string keys = "above = '2 kg/s'\nfor = '2 s'";
    CHECK(limited(keys, {100, 101, 102, 52, 53, 54}, {3, 3, 3, 3, 3, 3})["active"] == "0 0 1 1 1 1");
    CHECK(limited(keys, {0, 1, 2, 3, 1.5, 4, 5}, {3, 3, 3, 3, 1, 3, 1})["active"] == "0 0 1 1 1 1 0");
    Rig rig("[limit.l]\ninput = 'daq.x'\n" + keys);
    rig.take("daq", flow_rows({0, 2}, {3, 3}));
    rig.reload("[limit.l]\ninput = 'daq.x'\nabove = '2.5 kg/s'\nfor = '2 s'");
    rig.take("daq", flow_rows({3, 4}, {3, 2.4}));
    CHECK(rig["l"]["active"] == "0 1 1 0");
}

TEST_CASE("a long step counts towards the delay at once, if max_age allows for it") {
    Rig rig("[limit.l]\ninput = { from = 'daq.x', max_age = '10 min' }\nabove = '2 kg/s'\nfor = '30 s'");
    rig.take("daq", flow_rows({0, 1, 2, 100}, {1, 1, 3, 3}));
    CHECK(rig["l"]["active"] == "0 0 0 1");
}

TEST_CASE("a bound with no unit is not compared with a column in ppm") {
    Rig rig("[limit.l]\ninput = 'daq.x'\nabove = 100");
    CHECK(rig.take("daq", frame_of({0}, {{"x", "ppm", {150}}})) == Has{"give a limit's bound in ppm"});
    rig.take("daq", frame_of({1}, {{"x", "", {150}}}));
    CHECK(rig["l"]["active"] == "nan 1");
}

TEST_CASE("a limit on a computed variable applies only while it is enabled") {
    Rig rig(flow_meter("m", "one") +
            "[limit.l]\ninput = 'm.mass_flow'\nabove = '2 kg/s'\n"
            "enable = { input = 'daq.speed', above = '600 rpm' }");
    rig.take("daq",
             frame_of({0, 1, 2, 3, 4}, {{"x", "kg/s", {3, NAN, 3, 3, 3}}, {"speed", "rpm", {0, 0, 800, NAN, 500}}}));
    CHECK(rig["l"]["active"] == "0 0 1 nan 0");
    CHECK(rig["l"].statuses[1] == "good");
}

TEST_CASE("a wrong limit is refused with its cause") {
    const auto refused = [](const std::string& keys) {
        return refusal([&] { cell_of(flow_meter("m", "one") + keys); });
    };
    CHECK(refused("[limit.l]\ninput = 'm.mass_flow'") == Has{"needs the key 'above' or 'below'"});
    CHECK(refused("[limit.l]\ninput = 'm.mass_flow'\nabove = '2 kPa'") == Has{"m.mass_flow"});
    CHECK(refused("[limit.l]\ninput = 'm.mass_flw'\nabove = '2 kg/s'") == Has{"did you mean 'mass_flow'?"});
    CHECK(refused("[limit.l]\ninput = 'daq.x'\nabove = 1\nbelow = 2") == Has{"must be less than `above`"});
    CHECK(refused("[limit.l]\ninput = 'daq.x'\nabove = 1\nenable = 'daq.y'") == Has{"expected a table"});
    CHECK(refused("[limit.m]\ninput = 'daq.x'\nabove = 1") == Has{"a meter has this name"});
}

}  // namespace
}  // namespace cellflow::testing
