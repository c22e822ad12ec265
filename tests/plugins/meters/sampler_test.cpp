#include <cmath>
#include <numbers>

#include "conversions/text.hpp"
#include "tests/support/checks.hpp"
#include "tests/support/meters.hpp"

// The examples printed in 40 CFR 1065.642. The tolerances cover its rounded intermediate values.
namespace cellflow::testing {
namespace {

const std::string ssv = "type = 'ssv'\nfluid = 'air'\nthroat_area = '0.01824 m2'\nbeta = 0.8\n";
const std::string cfv = "type = 'cfv'\nfluid = 'air'\nthroat_area = '0.00456 m2'\nbeta = 0.7\ndischarge = 0.985\n";

OperatingPoint subsonic(const std::string& keys, const char* dp = "2.312 kPa") {
    return point_of(
        ssv + keys,
        {{"dp", dp}, {"pressure", "99.132 kPa"}, {"temperature", "298.15 K"}, {"water_fraction", "0.0169"}});
}

OperatingPoint critical(const std::string& keys, Given more = {}) {
    more.insert(more.end(), {{"pressure", "98.836 kPa"}, {"temperature", "378.15 K"}, {"water_fraction", "0.0169"}});
    return point_of(cfv + keys, more);
}

TEST_CASE("ssv: the regulation's example, with its constants or the fluid model's") {
    const auto point = subsonic("discharge = 0.99");
    CHECK(point["molar_flow"] == within(58.173, 5e-4));
    CHECK(point["flow_coefficient"] == within(0.274, 2e-3));
    CHECK(point["isentropic_exponent"] == 1.399);
    const auto real = subsonic("discharge = 0.99\nproperties = 'fluid'");
    CHECK(real["density"] / point["density"] == within(1 / real["compressibility"], 2e-5));
    CHECK(status_of(subsonic("discharge = 0.99", "60 kPa")) == "uncertain pressure_ratio");
}

TEST_CASE("ssv: Cd follows the flow's own Reynolds number") {
    const auto point = subsonic("discharge = { a0 = 0.9965, a1 = 0.00653 }");
    const double viscosity = 1.716e-5 * std::pow(298.15 / 273, 1.5) * 384 / 409.15;
    const double reynolds =
        4 * point["mass_flow"] / (std::numbers::pi * std::sqrt(4 * 0.01824 / std::numbers::pi) * viscosity);
    CHECK(point["discharge_coefficient"] == within(0.9965 - 0.00653 * std::sqrt(1e6 / reynolds), 1e-12));
}

TEST_CASE("cfv: the regulation's example, and a venturi that is not choked") {
    CHECK(critical("")["molar_flow"] == within(33.690, 1e-4));
    CHECK(critical("")["flow_coefficient"] == within(0.7219, 1e-4));
    CHECK(joined(critical("").warnings) == Has{"choking is not watched"});
    CHECK(status_of(critical("choke_ratio = 0.8", {{"outlet_pressure", "79 kPa"}})) == "good");
    CHECK(status_of(critical("choke_ratio = 0.8", {{"outlet_pressure", "80 kPa"}})) == "bad unchoked");
    CHECK(refusal([] { critical("", {{"outlet_pressure", "80 kPa"}}); }) == Has{"choke_ratio"});
}

TEST_CASE("pdp: the regulation's example") {
    const auto at = [](const char* outlet) {
        return point_of("type = 'pdp'\nfluid = 'air'\nslope = '0.8405 m3/s'\nintercept = '0.056 m3'",
                        {{"speed", "12.58 Hz"},
                         {"outlet_pressure", outlet},
                         {"pressure", "98.575 kPa"},
                         {"temperature", "323.5 K"}});
    };
    CHECK(at("99.950 kPa")["molar_flow"] == within(29.428, 2e-4));
    CHECK(status_of(at("98 kPa")) == "bad invalid");
}

}  // namespace
}  // namespace cellflow::testing
