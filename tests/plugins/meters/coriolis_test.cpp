#include <cmath>
#include <numbers>

#include "tests/support/checks.hpp"
#include "tests/support/meters.hpp"

// The expected values are printed in "Modeling temperature effects on a Coriolis mass flowmeter", or follow by hand
// from its equations and its Tables B1 and B2.
namespace cellflow::testing {
namespace {

using std::numbers::pi;

const std::string tube = "type = 'coriolis'\ntube_length = '0.579 m'\ntube_width = '0.373 m'\n";
const std::string calibrated = tube + "calibration_factor = '1 kg/s/us'\n";

OperatingPoint at(double kelvin, const std::string& keys = calibrated, Given more = {}) {
    more.insert(more.end(), {{"time_lag", "6.5 us"}, {"temperature", with_unit(kelvin, "K")}});
    return point_of(keys, more);
}

TEST_CASE("coriolis: the temperature factor from room temperature to liquid nitrogen") {
    CHECK(at(295)["mass_flow"] == within(6.5, 1e-12));
    CHECK(at(295)["youngs_modulus"] == within(194.6772e9, 1e-6));
    CHECK(at(295)["shear_modulus"] == within(75.2242e9, 1e-6));
    CHECK(at(318)["mass_flow"] == within(6.5 * 0.9897555, 5e-5));
    CHECK(at(111)["youngs_modulus"] == within(207.5853e9, 1e-5));
    CHECK(at(77)["shear_modulus"] == within(81.5046e9, 1e-5));
    CHECK(at(111)["shear_correction"] == within(1.013, 1.2e-3));
    CHECK(at(77)["shear_correction"] == within(1.016, 1e-3));
}

TEST_CASE("coriolis: the cold and the warm fit meet without a step, and end at 5 and 320 K") {
    for (int tenths = 1750; tenths < 1850; ++tenths) {
        CHECK(at((tenths + 1) / 10.0)["mass_flow"] == within(at(tenths / 10.0)["mass_flow"], 1e-4));
    }
    for (const double kelvin : {5.0, 320.0}) CHECK(status_of(at(kelvin)) == "good");
    for (const double kelvin : {4.9, 320.1}) CHECK(status_of(at(kelvin)) == "uncertain temperature");
}

TEST_CASE("coriolis: pressure compensation, and a transmitter's uncompensated reading") {
    const std::string keys = calibrated + "pressure_coefficient = '1.2 ppm/kPa'\nreference_pressure = '100 kPa'";
    CHECK(at(295, keys, {{"pressure", "800 kPa"}})["mass_flow"] == within(6.5 * 1.00084, 1e-12));
    const auto reversed = point_of(tube, {{"indicated_flow", "-2 kg/s"}, {"temperature", "318 K"}});
    CHECK(reversed["mass_flow"] == within(-2 * 0.9897555, 5e-5));
    CHECK(status_of(reversed) == "good reverse");
}

TEST_CASE("coriolis: the factor from geometry, and the density from the frequency") {
    const std::string radii = "outer_radius = '13 mm'\ninner_radius = '12 mm'\n";
    const double fourth_powers = std::pow(0.013, 4) - std::pow(0.012, 4);
    const double e = 194.6772e9;
    const double nu = e / (2 * 75.2242e9) - 1;
    const double bracket =
        1 + 4 * 0.579 * 0.579 / (3 * 0.373 * 0.373 * (nu + 1)) - pi * std::pow(1.8751, 4) * 0.373 / (12 * 0.579);
    const auto estimated = at(295, tube + radii + "tubes = 1");
    CHECK(estimated["mass_flow"] ==
          within(6.5e-6 * 3 * pi * e * fourth_powers / (32 * std::pow(0.579, 3)) * bracket, 1e-6));
    CHECK(status_of(estimated) == "uncertain calibration");

    // A cantilever's first mode, with 8000 kg/m3 of steel around 1000 of water.
    const double line_density = pi * (8000 * (0.013 * 0.013 - 0.012 * 0.012) + 1000 * 0.012 * 0.012);
    const double frequency =
        std::pow(1.8751 / 0.579, 2) * std::sqrt(e * pi / 4 * fourth_powers / line_density) / (2 * pi);
    const auto full =
        at(295, calibrated + radii + "tube_density = '8000 kg/m3'", {{"frequency", with_unit(frequency, "Hz")}});
    CHECK(full["density"] == within(1000, 1e-6));
    CHECK(full["volume_flow"] == within(6.5e-3, 1e-6));
}

TEST_CASE("coriolis: the budget gives the paper's 0.16 % at 318 K, and what it predicts in the cold") {
    const auto per_cent = [](double kelvin) {
        return 100 * at(kelvin)["mass_flow_uncertainty"] / at(kelvin)["mass_flow"];
    };
    CHECK(std::round(100 * per_cent(318)) == 16);
    CHECK(per_cent(111) == within(1.15, 0.02));
    CHECK(std::round(10 * per_cent(77)) == 13);
}

}  // namespace
}  // namespace cellflow::testing
