#include "tests/conversions/fluids/probe.hpp"
#include "tests/support/checks.hpp"

namespace cellflow::testing {
namespace {

TEST_CASE("water matches the check values of IAPWS-IF97 at high pressure") {
    CHECK(1 / properties_of("water", {80e6, 300}).density == within(0.971180894e-3, 1e-8));
    CHECK(1 / properties_of("water", {30e6, 700}).density == within(0.542946619e-2, 1e-8));
}

TEST_CASE("water never takes the other phase than its name: it is saturated, or far off it is bad") {
    // IAPWS-IF97 at 0.1 MPa: the boiling point is 372.756 K, and the densities there are 958.64 and 0.59031 kg/m3.
    CHECK(properties_of("steam", {1e5, 370}).flags == flag::phase);
    CHECK(properties_of("steam", {1e5, 370}).density == within(0.59031, 2e-5));
    CHECK(properties_of("liquid_water", {1e5, 375}).flags == flag::phase);
    CHECK(properties_of("liquid_water", {1e5, 375}).density == within(958.64, 2e-5));
    CHECK(is_bad(properties_of("steam", {1e5, 300}).flags));
    CHECK(is_bad(properties_of("liquid_water", {1e5, 400}).flags));
}

TEST_CASE("water within half a kelvin of boiling is flagged") {
    const double boiling = 372.755919;  // at 0.1 MPa, a check value of IF97
    for (const double side : {-1, 1}) {
        CHECK(properties_of("water", {1e5, boiling + side * 0.49}).flags == flag::phase);
        CHECK(properties_of("water", {1e5, boiling + side * 0.51}).flags == 0);
        CHECK(properties_of("water", {1e5, boiling + side * 1e-5}).is_gas == (side > 0 ? 1 : 0));
    }
}

TEST_CASE("ice and the critical region are outside the model") {
    CHECK(properties_of("water", {1e5, 273.15}).flags == 0);
    CHECK(properties_of("water", {1e5, 270}).flags == flag::fluid_range);
    CHECK(properties_of("water", {25e6, 630}).flags == flag::fluid_range);
    CHECK(properties_of("water", {25e6, 650}).flags != 0);
}

}  // namespace
}  // namespace cellflow::testing
