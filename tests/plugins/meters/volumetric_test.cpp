#include <cmath>
#include <numbers>

#include "tests/support/checks.hpp"
#include "tests/support/meters.hpp"

// The rotameter, magnetic, vortex and turbine meters, against the lecture's equations worked by hand.
namespace cellflow::testing {
namespace {

using std::numbers::pi;

TEST_CASE("rotameter: from the float's height, and from a scale for another fluid") {
    const std::string tube_keys =
        "type = 'rotameter'\nfloat_density = '8000 kg/m3'\nfloat_diameter = '20 mm'\nfloat_volume = '4 "
        "mL'\ndrag_coefficient = 0.8\ntaper = 0.02";
    const double velocity = std::sqrt(2 * 4e-6 * 9.80665 / (0.8 * pi * 1e-4) * 7);
    CHECK(point_of(tube_keys, {{"height", "100 mm"}, {"density", "1000 kg/m3"}})["volume_flow"] ==
          within(pi * (0.011 * 0.011 - 1e-4) * velocity, 1e-12));

    const std::string scale = "type = 'rotameter'\nfloat_density = '8000 kg/m3'\nscale_density = '1000 kg/m3'";
    CHECK(point_of(scale, {{"reading", "60 L/min"}, {"density", "800 kg/m3"}})["volume_flow"] ==
          within(1e-3 * std::sqrt(9.0 / 7), 1e-13));
    CHECK(status_of(point_of(scale, {{"reading", "60 L/min"}, {"density", "9000 kg/m3"}})) == "bad invalid");
}

TEST_CASE("magnetic: Faraday's law, both ways") {
    const auto point =
        point_of("type = 'magnetic'\npipe_diameter = '50 mm'\nflux_density = '10 mT'", {{"voltage", "-1 mV"}});
    CHECK(point["velocity"] == within(-2, 1e-14));
    CHECK(point["volume_flow"] == within(-2 * pi * 0.025 * 0.025, 1e-14));
    CHECK(status_of(point) == "good reverse");
}

TEST_CASE("vortex: a Strouhal number, fixed or against Re") {
    const std::string shedder = "type = 'vortex'\npipe_diameter = '80 mm'\nbluff_width = '20 mm'\n";
    const auto at = [&](const std::string& keys, const char* frequency) {
        return point_of(shedder + keys, {{"frequency", frequency}, {"density", "1000 kg/m3"}, {"viscosity", "1 cP"}});
    };
    CHECK(at("strouhal = 0.25", "25 Hz")["volume_flow"] == within(2 * pi * 0.04 * 0.04, 1e-14));
    CHECK(status_of(at("strouhal = 0.25\nreynolds_range = [2e4, 7e6]", "2 Hz")) == "uncertain reynolds");

    // At 2 m/s, Re is 160,000 and St is 0.26.
    const std::string curve = "strouhal = [[6e4, 0.27], [2.6e5, 0.25]]";
    CHECK(at(curve, "26 Hz")["volume_flow"] == within(2 * pi * 0.04 * 0.04, 1e-13));
    CHECK(status_of(at(curve, "5 Hz")) == "uncertain calibration");
}

TEST_CASE("turbine: a K-factor, fixed or against the frequency") {
    const auto at = [](const std::string& factor, const char* frequency) {
        return point_of("type = 'turbine'\nk_factor = " + factor, {{"frequency", frequency}});
    };
    CHECK(at("'120 pulses/L'", "60 Hz")["volume_flow"] == within(5e-4, 1e-14));
    const std::string curve = "[['100 Hz', '100 pulses/L'], ['300 Hz', '104 pulses/L']]";
    CHECK(at(curve, "150 Hz")["volume_flow"] == within(0.15 / 101, 1e-14));
    CHECK(status_of(at(curve, "301 Hz")) == "uncertain calibration");
}

}  // namespace
}  // namespace cellflow::testing
