#include <cmath>
#include <numbers>

#include "tests/support/checks.hpp"
#include "tests/support/meters.hpp"

// Each expected flow is the article's equation evaluated in the vendor's units, with no conversion of coefficients.
namespace cellflow::testing {
namespace {

constexpr double cfm = 0.3048 * 0.3048 * 0.3048 / 60;

/// cfm at 6.5 inH2O, 0.0731 lb/ft3 and 184.2 µP.
double lfe_cfm(const std::string& keys, const std::string& dp = "6.5 inH2O@4C") {
    const Given state = {{"dp", dp}, {"density", "0.0731 lb/ft3"}, {"viscosity", "184.2 uP"}};
    return point_of("type = 'lfe'\n" + keys, state)["volume_flow"] / cfm;
}

const std::string meriam_classic =
    "correlation = 'classic'\ncoefficients = [52.1, -0.21]\ncoefficient_units = 'meriam'\n";

TEST_CASE("lfe: classic") {
    const double expected = (52.1 * 6.5 - 0.21 * 6.5 * 6.5) * 181.87 / 184.2;
    CHECK(lfe_cfm(meriam_classic) == within(expected, 1e-13));
    CHECK(lfe_cfm(meriam_classic, "-6.5 inH2O@4C") == within(-expected, 1e-13));
}

TEST_CASE("lfe: one list gives one flow as Baker-Shafer and as UCC") {
    const double x = 0.0731 * 6.5 / (184.2 * 184.2);
    const double expected = (9480 - 2.1e6 * x + 3.5e9 * x * x) * 6.5 / 184.2;
    const std::string list = "coefficients = [9480, -2.1e6, 3.5e9]\n";
    CHECK(lfe_cfm(list + "correlation = 'baker_shafer'\ncoefficient_units = 'meriam'") == within(expected, 1e-13));
    CHECK(lfe_cfm(list + "correlation = 'ucc'\ncoefficient_units = 'meriam'") == within(expected, 1e-13));
    CHECK(lfe_cfm(list + "correlation = 'ucc'\ncoefficient_units = 'cyflex'", "6.5[in_h2o]") ==
          within(expected, 1e-13));
    CHECK(lfe_cfm(list + "correlation = 'ucc'\ncoefficient_units = "
                         "{ flow = 'cfm', dp = 'inH2O@4C', density = 'lb/ft3', viscosity = 'uP' }") ==
          within(expected, 1e-13));
    CHECK(lfe_cfm("coefficients = [2e-5, 9480, -2.1e6, 3.5e9]\nfirst_power = 0\ncorrelation = 'ucc'\n"
                  "coefficient_units = 'meriam'") == within(expected + 2e-5 * 184.2 / 0.0731, 1e-13));
}

TEST_CASE("lfe: power law") {
    const double b = -0.991616;
    const double expected = std::pow(6.5 * std::pow(184.2, b) / (1.1e-4 * std::pow(0.0731, 1 + b)), 1 / (2 + b));
    CHECK(lfe_cfm("correlation = 'power_law'\ncoefficients = [1.1e-4, -0.991616]\ncoefficient_units = 'meriam'") ==
          within(expected, 1e-13));
}

TEST_CASE("lfe: capillaries follow Poiseuille's law while they are laminar") {
    const std::string keys =
        "type = 'lfe'\ncorrelation = 'capillary'\npassages = 400\npassage_diameter = '0.5 mm'\npassage_length = '75 "
        "mm'";
    const auto at = [&](const char* dp) {
        return point_of(keys, {{"dp", dp}, {"density", "1.2 kg/m3"}, {"viscosity", "0.018 cP"}});
    };
    const double one_passage = std::numbers::pi * std::pow(0.25e-3, 4) * 500 / (8 * 18e-6 * 0.075);
    CHECK(at("500 Pa")["volume_flow"] == within(400 * one_passage, 1e-13));
    CHECK(status_of(at("500 Pa")) == "good");
    CHECK(status_of(at("20 kPa")) == "uncertain reynolds");
}

TEST_CASE("lfe: air's viscosity is on the calibration's own scale") {
    const auto viscosity = [](const std::string& keys) {
        const Given state = {{"dp", "1 kPa"}, {"pressure", "1 atm"}, {"temperature", "70 degF"}};
        return point_of("type = 'lfe'\nfluid = 'air'\n" + keys, state)["viscosity"];
    };
    CHECK(viscosity(meriam_classic) == within(181.87e-7, 3e-5));
    CHECK(viscosity(meriam_classic + "viscosity_basis = 'reference'") == within(182.60e-7, 3e-5));
    CHECK(viscosity("correlation = 'classic'\ncoefficients = [1e-4, 0]\ncoefficient_units = 'si'") ==
          within(182.60e-7, 3e-5));
}

TEST_CASE("lfe: beyond its calibration a row is uncertain") {
    const auto status = [](const std::string& keys, const char* dp) {
        return status_of(point_of("type = 'lfe'\n" + meriam_classic + keys, {{"dp", dp}, {"viscosity", "184 uP"}}));
    };
    CHECK(status("calibrated_range = ['0 Pa', '1 kPa']", "1 kPa") == "good");
    CHECK(status("calibrated_range = ['0 Pa', '1 kPa']", "-0.5 kPa") == "good reverse");
    CHECK(status("calibrated_range = ['0 Pa', '1 kPa']", "1.1 kPa") == "uncertain calibration");
    CHECK(status("", "130 inH2O@4C") == "uncertain calibration");  // the parabola peaks at 124
    CHECK(status("inputs = { pressure = '1.5 kPa', isentropic_exponent = 1.4 }", "2 kPa") ==
          "bad invalid pressure_ratio");

    const auto series = [](const char* dp) {  // which peaks at 5.1 kPa
        return status_of(
            point_of("type = 'lfe'\ncorrelation = 'ucc'\ncoefficients = [9500, -1e8]\ncoefficient_units = 'meriam'",
                     {{"dp", dp}, {"density", "1.2 kg/m3"}, {"viscosity", "180 uP"}}));
    };
    CHECK(series("5 kPa") == "good");
    CHECK(series("5.2 kPa") == "uncertain calibration");
}

}  // namespace
}  // namespace cellflow::testing
