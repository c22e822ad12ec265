#include "tests/conversions/fluids/probe.hpp"

namespace cellflow::testing {

Properties properties_of(const FluidPointer& fluid, const State& state) {
    REQUIRE(fluid != nullptr);
    FluidStates states{.pressure = {&state.pressure, 1}, .temperature = {&state.temperature, 1}};
    if (state.water_fraction) states.water_fraction = {&*state.water_fraction, 1};
    Properties row;
    fluid->evaluate(states, {.density = {&row.density, 1},
                             .viscosity = {&row.viscosity, 1},
                             .isentropic_exponent = {&row.isentropic_exponent, 1},
                             .compressibility = {&row.compressibility, 1},
                             .molar_mass = {&row.molar_mass, 1},
                             .viscosity_ratio = {&row.viscosity_ratio, 1},
                             .vapour_pressure = {&row.vapour_pressure, 1},
                             .is_gas = {&row.is_gas, 1},
                             .flags = {&row.flags, 1}});
    return row;
}

Properties properties_of(std::string_view builtin, const State& state) {
    return properties_of(builtin_fluid(builtin), state);
}

Humidity humidity_of(HumidityMeasure measure, double reading, const State& probe) {
    Humidity row;
    water_fraction({measure, {&reading, 1}, {&probe.pressure, 1}, {&probe.temperature, 1}}, {&row.fraction, 1},
                   {&row.flags, 1});
    return row;
}

}  // namespace cellflow::testing
