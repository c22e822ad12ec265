#include <fmt/format.h>

#include <cmath>
#include <numbers>
#include <random>

#include "conversions/text.hpp"
#include "tests/support/checks.hpp"
#include "tests/support/meters.hpp"

// tests/system/peer_test.py holds plates and nozzles to the fluids library at random points.
namespace cellflow::testing {
namespace {

const std::string half_bore = "type = 'orifice'\npipe_diameter = '100 mm'\nbore = '50 mm'\n";
const std::string plate = half_bore + "taps = 'corner'\n";

Given water(Given more) {
    more.insert(more.end(), {{"density", "1000 kg/m3"}, {"viscosity", "1 cP"}});
    return more;
}

Given gas(Given more) {
    more.insert(more.end(), {{"pressure", "400 kPa"},
                             {"density", "4.7 kg/m3"},
                             {"viscosity", "0.0185 cP"},
                             {"isentropic_exponent", "1.4"}});
    return more;
}

std::string element(const std::string& name, const std::string& pipe, const std::string& opening) {
    const char* key = name == "cone" ? "cone_diameter" : name == "wedge" ? "gap" : "bore";
    return fmt::format("type = 'orifice'\nelement = '{}'\npipe_diameter = '{}'\n{} = '{}'\n{}", name, pipe, key,
                       opening, name == "orifice" ? "taps = 'flange'\n" : "");
}

const std::vector<std::string> elements = {
    "orifice",          "isa1932_nozzle", "long_radius_nozzle", "venturi_nozzle", "venturi_as_cast",
    "venturi_machined", "venturi_welded", "dall_tube",          "cone",           "wedge"};

TEST_CASE("orifice: the lecture's plate, venturi and nozzle in water") {
    const auto check = [](const std::string& keys, double dp, double loss, double power) {
        const auto point =
            point_of(half_bore + "pump_efficiency = 0.7\n" + keys, water({{"mass_flow", "10 kg/s"}}), "dp");
        CHECK(point["dp"] == within(dp, 3e-4));
        CHECK(point["pressure_loss"] == within(loss, 3e-4));
        CHECK(point["pump_power"] == within(power, 3e-4));
    };
    check("taps = 'corner'\ndischarge = 0.6", 33774, 24810, 354.43);
    check("element = 'venturi_machined'\ndischarge = 1\ndiffuser_angle = '15 deg'", 12158, 1866.3, 26.66);
    check("element = 'isa1932_nozzle'\ndischarge = 0.96", 13190, 8436.8, 120.53);
}

TEST_CASE("orifice: the three expansibilities, and 1 for a liquid") {
    const auto in_air = [](const std::string& equation, const char* dp, const char* pressure) {
        return point_of(
            element("orifice", "60 mm", "24 mm") + "discharge = 1\nexpansibility = '" + equation + "'",
            {{"dp", dp}, {"pressure", pressure}, {"density", "1.1143 kg/m3"}, {"isentropic_exponent", "1.4"}});
    };
    // The lecture's figures, then each equation by hand at β = 0.4.
    CHECK(in_air("isentropic", "24.525 kPa", "93.7 kPa")["mass_flow"] == within(0.09045, 6e-4));
    CHECK(in_air("isentropic", "40 kPa", "100 kPa")["expansibility"] == within(0.7517, 1e-4));
    CHECK(in_air("bs1042", "10 kPa", "100 kPa")["expansibility"] ==
          within(1 - (0.41 + 0.35 * 0.0256) * 0.1 / 1.4, 1e-14));
    CHECK(in_air("iso5167", "10 kPa", "100 kPa")["expansibility"] ==
          within(1 - (0.351 + 0.256 * 0.0256 + 0.93 * 0.0256 * 0.0256) * (1 - std::pow(0.9, 1 / 1.4)), 1e-14));
    CHECK(point_of(plate, water({{"dp", "50 kPa"}}))["expansibility"] == 1);
}

TEST_CASE("orifice: flows as fluids 1.3.1 gives them") {
    const auto flow = [](const char* name, const char* pipe, const char* opening) {
        const auto point = point_of(element(name, pipe, opening), gas({{"dp", "12 kPa"}}));
        CHECK(status_of(point) == "good");
        return point["mass_flow"];
    };
    CHECK(flow("orifice", "52.5 mm", "30 mm") == within(0.151766435375, 1e-8));
    CHECK(flow("venturi_nozzle", "100 mm", "60 mm") == within(0.964392240078, 1e-8));
    CHECK(flow("venturi_as_cast", "120 mm", "60 mm") == within(0.948083473795, 1e-8));
    CHECK(flow("venturi_machined", "100 mm", "50 mm") == within(0.665751366606, 1e-8));
    CHECK(flow("cone", "100 mm", "80 mm") == within(0.821423337989, 1e-8));
    CHECK(flow("wedge", "100 mm", "40 mm") == within(0.744586485053, 1e-8));
}

TEST_CASE("orifice: Stolz's equation, which has limits of its own") {
    const auto point =
        point_of(half_bore + "taps = 'd_d2'\ndischarge = 'stolz'", water({{"mass_flow", "10 kg/s"}}), "dp");
    const double reynolds = 4 * 10 / (std::numbers::pi * 1e-3 * 0.1);
    CHECK(point["discharge_coefficient"] ==
          within(0.5959 + 0.0312 * std::pow(0.5, 2.1) - 0.184 / 256 +
                     0.0029 * std::pow(0.5, 2.5) * std::pow(1e6 / reynolds, 0.75) + 0.039 / 15 - 0.0337 * 0.47 / 8,
                 1e-12));
    const Given slow = water({{"mass_flow", "0.6 kg/s"}});  // Re 7639
    CHECK(status_of(point_of(plate, slow, "dp")) == "good");
    CHECK(status_of(point_of(plate + "discharge = 'stolz'", slow, "dp")) == "uncertain reynolds");
}

TEST_CASE("orifice: a calibrated C is read at the flow's own Reynolds number") {
    const std::string keys = plate + "discharge = [[1e4, 0.63], [1e5, 0.61], [1e6, 0.60]]";
    const auto point = point_of(keys, water({{"dp", "5 kPa"}}));
    const double reynolds = 4 * point["mass_flow"] / (std::numbers::pi * 1e-3 * 0.1);
    CHECK(point["discharge_coefficient"] == within(0.63 - 0.02 * (reynolds - 1e4) / 9e4, 1e-13));
    CHECK(status_of(point) == "good");
    CHECK(status_of(point_of(keys, water({{"dp", "50 Pa"}}))) == "uncertain calibration");
}

TEST_CASE("orifice: a hot plate in a hot pipe is a cold one of the grown size") {
    const auto hot = point_of(plate + "pipe_material = '12 ppm/K'\nbore_material = 'stainless_316'",
                              gas({{"dp", "9 kPa"}, {"temperature", "520 degC"}}));
    const auto grown = point_of("type = 'orifice'\npipe_diameter = '100.6 mm'\nbore = '50.4 mm'\ntaps = 'corner'",
                                gas({{"dp", "9 kPa"}}));
    CHECK(hot["mass_flow"] == within(grown["mass_flow"], 1e-12));
}

TEST_CASE("orifice: every limit of use is checked") {
    const auto status = [](const std::string& keys, const Given& given) { return status_of(point_of(keys, given)); };
    CHECK(status(plate, water({{"dp", "20 Pa"}})) == "uncertain reynolds");
    CHECK(status(plate, water({{"dp", "-5 kPa"}})) == "uncertain reverse");
    CHECK(status(plate, gas({{"dp", "100 kPa"}})) == "good");
    CHECK(status(plate, gas({{"dp", "101 kPa"}})) == "uncertain pressure_ratio");
    CHECK(status(plate, gas({{"dp", "401 kPa"}})) == Has{"bad invalid"});
    CHECK(status(plate, {{"dp", "5 kPa"}, {"density", "1.2 kg/m3"}, {"viscosity", "18 uPa s"}}) ==
          "uncertain incompressible");
    CHECK(status(plate + "fluid = 'water'", {{"dp", "40 kPa"}, {"pressure", "1 bar"}, {"temperature", "90 degC"}}) ==
          "uncertain phase");
    CHECK(status(element("dall_tube", "100 mm", "50 mm"), water({{"dp", "5 kPa"}})) == "uncertain calibration");
    CHECK(status(element("orifice", "40 mm", "20 mm"), water({{"dp", "50 kPa"}})) == "uncertain diameter");
    const auto wide = point_of(element("orifice", "100 mm", "80 mm"), water({{"dp", "50 kPa"}}));
    CHECK(status_of(wide) == "uncertain beta");
    CHECK(joined(wide.warnings) == Has{"beta 0.8 is above 0.75"});
}

TEST_CASE("orifice: impossible geometry and keys that do not go together are refused") {
    const auto refused = [](const std::string& keys) {
        return refusal([&] { point_of(keys, water({{"dp", "1 kPa"}})); });
    };
    CHECK(refused(element("orifice", "50 mm", "50 mm")) == Has{"must be less than pipe_diameter"});
    CHECK(refused(element("wedge", "50 mm", "-1 mm")) == Has{"above zero"});
    CHECK(refused(half_bore) == Has{"taps"});
    CHECK(refused(element("cone", "50 mm", "40 mm") + "discharge = 'stolz'") == Has{"is for a plate"});
    CHECK(refused(plate + "discharge = 61") == Has{"near 0.6"});
    CHECK(refused(plate + "bore_uncertainty = 0.05") == Has{"expected a percentage"});
    CHECK(refused(plate + "bore_material = 'stainles_316'") == Has{"did you mean 'stainless_316'?"});
}

TEST_CASE("orifice: every element's flow rises from zero without a step, and solves back to its dp") {
    std::mt19937 random(11);
    for (const std::string& name : elements) {
        CAPTURE(name);
        const std::string keys =
            element(name, "150 mm", with_unit(std::uniform_real_distribution(40.0, 110.0)(random), "mm"));
        CHECK(point_of(keys, gas({{"dp", "0 Pa"}}))["mass_flow"] == 0);
        double last = point_of(keys, gas({{"dp", "1e-7 Pa"}}))["mass_flow"];
        for (int step = 1; step <= 150; ++step) {
            const double dp = 1e-7 * std::pow(1.2, step);
            const double flow = point_of(keys, gas({{"dp", with_unit(dp, "Pa")}}))["mass_flow"];
            CHECK((flow > last && flow < 1.25 * last));
            last = flow;
            if (step % 15 != 0) continue;
            CHECK(point_of(keys, gas({{"mass_flow", with_unit(flow, "kg/s")}}), "dp")["dp"] == within(dp, 1e-11));
        }
    }
}

TEST_CASE("orifice: a long-radius nozzle in which an iteration can stray negative converges") {
    const auto point = point_of(element("long_radius_nozzle", "0.36 m", "0.28 m"), {{"dp", "5 kPa"},
                                                                                    {"pressure", "5 MPa"},
                                                                                    {"density", "39.6 kg/m3"},
                                                                                    {"viscosity", "0.0132 cP"},
                                                                                    {"isentropic_exponent", "1.3"}});
    const double beta = 0.28 / 0.36;
    const double c =
        0.9965 - 0.00653 * std::sqrt(1e6 * beta * std::numbers::pi * 1.32e-5 * 0.36 / (4 * point["mass_flow"]));
    const double ideal = std::numbers::pi / 4 * 0.28 * 0.28 * std::sqrt(2 * 5000 * 39.6 / (1 - std::pow(beta, 4)));
    CHECK(point["mass_flow"] == within(c * point["expansibility"] * ideal, 1e-12));
}

TEST_CASE("orifice: a plate is sized by solving for its bore") {
    const std::string unsized = "type = 'orifice'\npipe_diameter = '100 mm'\ntaps = 'corner'\ndischarge = 0.6";
    CHECK(point_of(unsized, water({{"dp", "33.774 kPa"}, {"mass_flow", "10 kg/s"}}), "bore")["bore"] ==
          within(0.05, 1e-4));
    CHECK(status_of(point_of(unsized, water({{"dp", "1 kPa"}, {"mass_flow", "-10 kg/s"}}), "bore")) ==
          "bad not_converged");
}

TEST_CASE("orifice: the uncertainty is ISO 5167-1's closed form") {
    const std::string keys = plate +
                             "bore_uncertainty = '0.07 %'\npipe_diameter_uncertainty = '0.4 %'\n"
                             "inputs.dp = { from = '20 kPa', accuracy = '0.5 %' }\ninputs.density = { from = '4.7 "
                             "kg/m3', accuracy = '0.3 %' }\n";
    const auto point =
        point_of(keys, {{"pressure", "4 MPa"}, {"viscosity", "0.0185 cP"}, {"isentropic_exponent", "1.4"}});
    const double shares[] = {0.5, 3.5 * 0.005 / 1.4, 0.07 * 2 * 16 / 15, 0.4 * 2 / 15, 0.5 / 2, 0.3 / 2};
    double variance = 0;
    for (const double share : shares) variance += share * share;
    // The closed form leaves out that C and ε themselves move with dp, which is a thousandth of the result here.
    CHECK(100 * point["mass_flow_uncertainty"] / point["mass_flow"] == within(std::sqrt(variance), 2e-3));
}

}  // namespace
}  // namespace cellflow::testing
