#include <cmath>

#include "tests/conversions/fluids/probe.hpp"

namespace cellflow::testing {
namespace {

constexpr auto dew_point = HumidityMeasure::dew_point;
constexpr auto relative_humidity = HumidityMeasure::relative_humidity;

constexpr State room{101325, 293.15};

TEST_CASE("humidity lowers the viscosity of air at 40 °C") {
    const double dry = properties_of("air", {101325, 313.15}).viscosity;
    double last = dry;
    for (const double x : {0.01, 0.02, 0.04, 0.07}) {
        const Properties humid = properties_of("air", {101325, 313.15, x});
        CHECK(humid.viscosity < last);
        CHECK(humid.viscosity_ratio == within(humid.viscosity / dry, 1e-14));
        last = humid.viscosity;
    }
}

TEST_CASE("humid viscosity matches an independent evaluation of the Chapman-Enskog mixture") {
    CHECK(properties_of("air", {101325, 298.15, 0.01570575}).viscosity == within(18.423647e-6, 1e-6));
    CHECK(properties_of("air", {101325, 323.15, 0.08}).viscosity == within(19.510876e-6, 1e-6));
}

TEST_CASE("air with no water is dry air, to the bit") {
    const Properties dry = properties_of("air", {5e6, 300});
    const Properties humid = properties_of("air", {5e6, 300, 0});
    CHECK(humid.density == dry.density);
    CHECK(humid.viscosity == dry.viscosity);
    CHECK(humid.isentropic_exponent == dry.isentropic_exponent);
    CHECK(humid.viscosity_ratio == 1);
    CHECK(dry.viscosity_ratio == 1);
    CHECK(humid.flags == 0);
}

TEST_CASE("saturated air is good, at the probe and at the meter") {
    for (const double t : {233.15, 273.15, 273.16, 293.15, 323.15}) {
        const Humidity by_ratio = humidity_of(relative_humidity, 1, {101325, t});
        const Humidity by_dew_point = humidity_of(dew_point, t + 1e-13, {101325, t});
        CHECK(by_ratio.fraction == within(by_dew_point.fraction, 1e-12));
        CHECK((by_ratio.flags | by_dew_point.flags) == 0);
        CHECK(properties_of("air", {101325, t, by_dew_point.fraction}).flags == 0);
    }
}

TEST_CASE("a probe that reads a little beyond saturation is uncertain") {
    const Humidity wet = humidity_of(relative_humidity, 1.01, room);
    CHECK(wet.flags == flag::humidity);
    CHECK(wet.fraction == within(1.01 * humidity_of(relative_humidity, 1, room).fraction, 1e-14));
    CHECK(humidity_of(dew_point, 294.15, room).flags == flag::humidity);
    CHECK(humidity_of(HumidityMeasure::water_fraction, 0.024, room).flags == flag::humidity);
}

TEST_CASE("a reading that cannot be is invalid and has no value") {
    const Humidity readings[] = {
        humidity_of(relative_humidity, 1, {250e3, 401}),  // more vapour than total pressure
        humidity_of(relative_humidity, 50, room),         // per cent taken for a ratio
        humidity_of(relative_humidity, -0.01, room),
        humidity_of(relative_humidity, no_value, room),
        humidity_of(relative_humidity, 0.5, {-101325, 293.15}),
        humidity_of(relative_humidity, 0.5, {101325, no_value}),
        humidity_of(dew_point, 303.15, room),
        humidity_of(dew_point, 10, room),  // °C taken for K
        humidity_of(dew_point, INFINITY, room),
        humidity_of(dew_point, 283.15, {0, 293.15}),
        humidity_of(HumidityMeasure::water_fraction, 0.1, room),
        humidity_of(HumidityMeasure::water_fraction, 1, {101325, 500}),
    };
    for (const Humidity& reading : readings) {
        CAPTURE(&reading - readings);
        CHECK(reading.flags == flag::invalid);
        CHECK(std::isnan(reading.fraction));
    }
}

TEST_CASE("air that is cooled or compressed past saturation after the probe is flagged") {
    const double x = humidity_of(relative_humidity, 0.6, room).fraction;
    CHECK(properties_of("air", {101325, 293.15, x}).flags == 0);
    CHECK(properties_of("air", {101325, 280, x}).flags == flag::humidity);
    CHECK(properties_of("air", {200e3, 293.15, x}).flags == flag::humidity);
}

TEST_CASE("air beyond the model is flagged, and computed") {
    for (const State& state : {State{1e5, 190}, State{1e5, 1200}, State{1e5, 400, 0.3}, State{3e6, 400, 0.001}}) {
        const Properties air = properties_of("air", state);
        CHECK(air.flags == flag::fluid_range);
        CHECK(air.density == within(state.pressure * air.molar_mass / (8.31446 * state.temperature), 0.02));
    }
    CHECK(properties_of("air", {70e6, 200}).flags == 0);
    CHECK(properties_of("air", {80e6, 300}).flags == flag::fluid_range);
    for (const double x : {-0.001, 1.0, no_value}) CHECK(properties_of("air", {1e5, 300, x}).flags == flag::invalid);
}

}  // namespace
}  // namespace cellflow::testing
