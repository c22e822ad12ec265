#include <numeric>

#include "tests/tasks/lib/engine/rig.hpp"

namespace cellflow::testing {
namespace {

/// A meter that publishes its input `x`, in kPa.
Results sensed(const std::string& input, std::vector<Column> columns) {
    Rig rig(formula_meter("m", "x = { as = 'kPa', " + input + " }", "x"));
    std::vector<double> seconds(columns[0].values.size());
    std::iota(seconds.begin(), seconds.end(), 0);
    rig.take("daq", frame_of(seconds, std::move(columns)));
    return rig["m"];
}

const std::string loop = "from = 'daq.i', scale = { from = ['4 mA', '20 mA'], to = ['0 kPa', '16 kPa']";

TEST_CASE("a 4-20 mA signal is scaled, and judged by NAMUR NE 43") {
    Results rows = sensed(loop + " }", {{"i", "mA", {0, 3.6, 3.7, 3.9, 12, 20.4, 20.5, 21}}});
    CHECK(rows["value"] == "nan nan -0.3 -0.1 8 16.4 16.5 nan");
    CHECK(joined(rows.statuses) ==
          "bad invalid:x, bad invalid:x, uncertain limit:x, good, good, good, uncertain limit:x, bad invalid:x");
}

TEST_CASE("a square law undoes the root; zero and range apply to the scaled value") {
    CHECK(sensed(loop + ", law = 'square' }", {{"i", "mA", {4, 12, 20}}})["value"] == "0 4 16");
    CHECK(sensed(loop + " }, zero = '1 kPa', range = ['0 kPa', '10 kPa']", {{"i", "mA", {12, 15}}})["value"] ==
          "7 nan");
    CHECK(sensed(loop + " }, range = ['5 mA', '14 mA']", {{"i", "A", {0.012, 0.015}}})["value"] == "8 nan");
}

TEST_CASE("every span with a live zero knows a broken wire") {
    const auto values = [](const std::string& span, const std::string& unit, std::vector<double> signal) {
        return sensed("from = 'daq.i', scale = { from = " + span + ", to = ['0 kPa', '16 kPa'] }",
                      {{"i", unit, std::move(signal)}})["value"];
    };
    CHECK(values("[4, 20]", "", {0, 12, 22}) == "nan 8 nan");
    CHECK(values("['4 mA', '12 mA']", "mA", {0, 8, 22}) == "nan 8 nan");
    CHECK(values("['1 V', '5 V']", "V", {0, 3, 10}) == "nan 8 nan");
    CHECK(values("['0.5 V', '4.5 V']", "V", {0, 2.5, 5}) == "nan 8 nan");
    CHECK(values("['0 V', '10 V']", "V", {0, 5, 12.5}) == "0 8 20");
}

TEST_CASE("a square law for flow both ways takes its root from zero") {
    CHECK(sensed("from = 'daq.i', scale = { from = ['4 mA', '20 mA'], to = ['-16 kPa', '16 kPa'], law = 'square' }",
                 {{"i", "mA", {4, 8, 16, 20}}})["value"] == "-16 -4 4 16");
}

TEST_CASE("a fallback stands in for a sensor that is bad or out of range, and the row says so") {
    Results rows =
        sensed("from = 'daq.lo', range = ['0 kPa', '2.4 kPa'], fallback = { from = 'daq.hi', zero = '1 kPa' }",
               {{"lo", "kPa", {1, 2.5, NAN, 1, NAN}}, {"hi", "kPa", {2.02, 11, 21, NAN, NAN}}});
    CHECK(rows["value"] == "1 10 20 1 nan");
    CHECK(joined(rows.statuses) == "good, good fallback:x, good fallback:x, good, bad invalid:x invalid:x.fallback");
}

TEST_CASE("a saturated transmitter hands over, and a fallback may have its own") {
    Results rows = sensed(loop + " }, fallback = { from = 'daq.b', fallback = '7 kPa' }",
                          {{"i", "mA", {20.5, 20.5, 20}}, {"b", "kPa", {30, NAN, 30}}});
    CHECK(rows["value"] == "30 7 16");
    CHECK(rows.statuses[1] == "good fallback:x fallback:x.fallback");
}

TEST_CASE("the uncertainty is that of the sensor in use") {
    Rig rig(
        "[meter.m]\ntype = 'formula'\nuncertainty = '0 %'\noutputs = ['mass_flow_uncertainty']\n"
        "formulas.mass_flow = { expression = 'x', unit = 'kg/s' }\n"
        "inputs.x = { from = 'daq.a', as = 'kg/s', accuracy = '1 %', fallback = { from = 'daq.b', accuracy = '5 %' } "
        "}");
    rig.take("daq", frame_of({0, 1}, {{"a", "kg/s", {2, NAN}}, {"b", "kg/s", {2, 2}}}));
    CHECK(rig["m"].values["mass_flow_uncertainty"][0] == within(0.02, 1e-7));
    CHECK(rig["m"].values["mass_flow_uncertainty"][1] == within(0.1, 1e-7));
}

TEST_CASE("a curve over 4-20 mA takes a broken wire for bad, and a transmitter at rest for good") {
    Rig rig(
        "[meter.m]\ntype = 'curve'\nunit = 'kPa'\npoints = [[4, 0], [20, 25]]\ninputs.signal = { from = 'daq.i', as = "
        "'mA' }");
    rig.take("daq", frame_of({0, 1, 2, 3}, {{"i", "mA", {3.999, 0, 21, 3.7}}}));
    CHECK(joined(rig["m"].statuses) == "good, bad invalid calibration, bad invalid calibration, uncertain calibration");
}

TEST_CASE("a humidity in the wrong kind of unit gives a bad row, and names the right input") {
    Rig rig(
        "[meter.m]\ntype = 'properties'\nfluid = 'air'\ninputs = { pressure = '1 bar', temperature = '70 C', "
        "water_fraction = 'daq.w' }");
    CHECK(rig.take("daq", frame_of({0}, {{"w", "kg/kg", {0.015}}})) == Has{"'humidity_ratio'"});
    CHECK(rig.take("daq", frame_of({1}, {{"w", "%RH", {15}}})) == Has{"'relative_humidity'"});
    CHECK(rig["m"]["water_fraction"] == "nan nan");
}

}  // namespace
}  // namespace cellflow::testing
