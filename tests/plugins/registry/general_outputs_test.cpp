#include <cmath>

#include "tests/support/checks.hpp"
#include "tests/support/meters.hpp"

namespace cellflow::testing {
namespace {

/// V = dp · 1 cP/μ, in SI.
const std::string unit_lfe =
    "type = 'lfe'\ncorrelation = 'classic'\ncoefficients = [1, 0]\ncoefficient_units = 'si'\nstandard_viscosity = '1 "
    "cP'\n";

TEST_CASE("a standard volume is the ideal gas's at the standard state, whatever the flowing Z") {
    const std::string gas =
        "[fluid.gas]\ntype = 'gas'\nmolar_mass = '20 g/mol'\ncompressibility = 0.8\nviscosity = '1 cP'\n";
    const Given state = {{"dp", "1 Pa"}, {"pressure", "3 bar"}, {"temperature", "400 K"}};
    const auto point =
        point_of(unit_lfe + "fluid = 'gas'\nstandard = { pressure = '1 bar', temperature = '300 K' }\n" + gas, state);
    CHECK(point["standard_volume_flow"] == within(3 * 300.0 / 400 / 0.8, 1e-5));
    CHECK(point["molar_flow"] == within(point["mass_flow"] / 0.020, 1e-14));
    CHECK(point.meter.model->units.normal_volume == within(300 / 273.15 * 1.01325, 1e-14));
}

TEST_CASE("with real = true, a flow at the standard state is its own standard volume") {
    const Given state = {{"dp", "1 Pa"}, {"pressure", "1 atm"}, {"temperature", "20 degC"}};
    const auto real = point_of(unit_lfe + "fluid = 'carbon_dioxide'\nstandard.real = true", state);
    CHECK(real["standard_volume_flow"] == within(real["volume_flow"], 1e-13));
    const auto ideal = point_of(unit_lfe + "fluid = 'carbon_dioxide'", state);
    CHECK(ideal["standard_volume_flow"] / ideal["volume_flow"] == within(1 / 0.9947, 1e-4));  // Z of CO2 there
}

TEST_CASE("humid air: the dry flow, and a probe at another state than the meter") {
    const auto with = [](Given humidity) {
        humidity.insert(humidity.end(), {{"dp", "1 Pa"}, {"pressure", "2 bar"}, {"temperature", "80 degC"}});
        return point_of(unit_lfe + "fluid = 'air'", humidity);
    };
    const auto known = with({{"water_fraction", "2 %"}});
    CHECK(known["dry_mass_flow"] / known["mass_flow"] ==
          within(0.98 * 28.96546 / (0.98 * 28.96546 + 0.02 * 18.01528), 1e-9));
    // Saturated at 20 °C: 2339.2 Pa, with an enhancement factor of 1.004.
    const auto room =
        with({{"relative_humidity", "50 %"}, {"humidity_pressure", "1 bar"}, {"humidity_temperature", "20 degC"}});
    CHECK(room["water_fraction"] == within(0.5 * 2339.2 * 1.004 / 1e5, 2e-4));
}

TEST_CASE("humidity that cannot be is bad, and a probe that reads a little high is uncertain") {
    const auto status = [](const char* input, const char* reading, const char* pressure, const char* temperature) {
        return status_of(point_of("type = 'properties'\nfluid = 'air'",
                                  {{input, reading}, {"pressure", pressure}, {"temperature", temperature}}));
    };
    CHECK(status("relative_humidity", "100 %", "1 bar", "25 degC") == "good");
    CHECK(status("relative_humidity", "101 %", "1 bar", "25 degC") == "uncertain humidity");
    CHECK(status("relative_humidity", "100 %", "250 kPa", "401 K") == Has{"bad invalid"});
    CHECK(status("dew_point", "45 degC", "1 bar", "20 degC") == Has{"bad invalid humidity"});
}

const std::string uncertain_lfe =
    unit_lfe +
    "uncertainty = '0.5 %'\ninputs.dp = { from = 'daq.dp', accuracy = ['0.2 %', '1 Pa'] }\n"
    "inputs.density = { from = '2 kg/m3', accuracy = '0.3 %' }\ninputs.viscosity = '1 cP'\n";

TEST_CASE("uncertainty is the root sum of squares of each share, listed largest first") {
    const auto point = point_of(uncertain_lfe, {{"dp", "-100 Pa"}});
    CHECK(point["mass_flow_uncertainty"] == within(200 * std::hypot(0.005, 0.012, 0.003), 1e-7));
    REQUIRE(point.budget.size() == 3);
    CHECK(point.budget[0].name == "dp");
    CHECK(point.budget[2].name == "density");
}

TEST_CASE("max_uncertainty shows the turndown, and a flow that was cut off is not certain to be zero") {
    const auto at = [](const char* dp) {
        return point_of(uncertain_lfe + "max_uncertainty = '2 %'\ncutoff = '2 Pa'", {{"dp", dp}});
    };
    CHECK(status_of(at("100 Pa")) == "good");
    CHECK(status_of(at("50 Pa")) == "uncertain uncertainty");
    CHECK(status_of(at("1.5 Pa")) == "good cutoff");
    CHECK(at("1.5 Pa")["mass_flow_uncertainty"] > 3);
}

TEST_CASE("any input can be solved for, and a target that nothing reaches is a bad point") {
    const Given state = {{"dp", "3 Pa"}, {"density", "2 kg/m3"}, {"mass_flow", "1.5 kg/s"}};
    CHECK(point_of(unit_lfe, state, "viscosity")["viscosity"] == within(4e-3, 1e-13));
    CHECK(point_of(unit_lfe, {{"viscosity", "1 cP"}, {"volume_flow", "-7 m3/s"}}, "dp")["dp"] == within(-7, 1e-13));
    const Given against_the_flow = {{"dp", "3 Pa"}, {"volume_flow", "-1 m3/s"}};
    CHECK(status_of(point_of(unit_lfe, against_the_flow, "viscosity")) == "bad not_converged");
    CHECK(refusal([] { point_of(unit_lfe, {{"viscosity", "1 cP"}}, "dp"); }) == Has{"bind the output to reach"});
}

}  // namespace
}  // namespace cellflow::testing
