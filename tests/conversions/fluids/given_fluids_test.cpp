#include <cmath>

#include "tests/conversions/fluids/probe.hpp"

namespace cellflow::testing {
namespace {

TEST_CASE("a gas of constants follows the gas law") {
    // A mole of ideal gas at 0 °C and one atmosphere fills 22.41396954 L (CODATA 2018).
    const auto gas = constant_gas({.molar_mass = 0.044, .compressibility = 0.98, .isentropic_exponent = 1.3});
    const Properties row = properties_of(gas, {101325, 273.15});
    CHECK(row.density == within(0.044 / (0.98 * 22.41396954e-3), 1e-9));
    CHECK(row.isentropic_exponent == 1.3);
    CHECK(row.compressibility == 0.98);
    CHECK(row.flags == 0);
    CHECK_FALSE(gas->traits().has_viscosity);
    CHECK(std::isnan(row.viscosity));
}

TEST_CASE("a constant liquid needs no state") {
    const auto diesel = liquid(835.0, 2.5e-3);
    CHECK_FALSE(diesel->traits().needs_pressure);
    CHECK_FALSE(diesel->traits().needs_temperature);
    std::vector<double> density(40);
    std::vector<double> viscosity(40);
    std::vector<Flags> flags(40);
    diesel->evaluate({}, {.density = density, .viscosity = viscosity, .flags = flags});
    CHECK(density == std::vector(40, 835.0));
    CHECK(viscosity == std::vector(40, 2.5e-3));
    CHECK(flags == std::vector<Flags>(40));
}

TEST_CASE("a liquid's density is linear between points, and its viscosity geometric") {
    const auto oil = liquid(Table({{280, 880}, {320, 860}}), Table({{280, 0.4}, {320, 0.1}}));
    const auto at = [&](double t) { return properties_of(oil, {.temperature = t}); };
    CHECK(at(300).density == within(870, 1e-14));
    CHECK(at(300).viscosity == within(0.2, 1e-14));
    CHECK(at(300).is_gas == 0);
    CHECK((at(280).flags | at(320).flags) == 0);
    CHECK(at(340).flags == flag::fluid_range);
    CHECK(at(340).density == within(850, 1e-14));
    CHECK(at(340).viscosity == within(0.05, 1e-14));
    CHECK(has(at(3000).flags, flag::invalid));  // the line has passed zero
    CHECK(at(no_value).flags == flag::invalid);
}

TEST_CASE("properties that are not positive are refused") {
    CHECK(refusal([] { constant_gas({}); }) == Has{"molar mass must be above zero"});
    CHECK(refusal([] { constant_gas({.molar_mass = 0.03, .compressibility = no_value}); }) == Has{"compressibility"});
    CHECK(refusal([] { liquid(-1.0, {}); }) == Has{"density must be above zero"});
    CHECK(refusal([] { liquid(800.0, Table({{280, 0.4}, {320, 0}})); }) == Has{"viscosity must be above zero"});
}

}  // namespace
}  // namespace cellflow::testing
