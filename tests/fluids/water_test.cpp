#include "tests/fluids/probe.hpp"

namespace cellflow::testing {
namespace {

TEST_CASE("water matches the check values of IAPWS-IF97 at high pressure") {
    CHECK(1 / properties_of("water", {80e6, 300}).density == within(0.971180894e-3, 1e-8));
    CHECK(1 / properties_of("water", {30e6, 700}).density == within(0.542946619e-2, 1e-8));
}

TEST_CASE("water in the other phase than its name is flagged, and has that phase's properties") {
    const State cold{1e5, 300};
    const State hot{1e5, 400};
    CHECK(properties_of("steam", cold).flags == flag::phase);
    CHECK(properties_of("steam", cold).density == properties_of("liquid_water", cold).density);
    CHECK(properties_of("steam", cold).is_gas == 0);
    CHECK(properties_of("liquid_water", hot).flags == flag::phase);
    CHECK(properties_of("liquid_water", hot).density == properties_of("steam", hot).density);
    CHECK(properties_of("liquid_water", hot).is_gas == 1);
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
