#pragma once

#include <optional>
#include <string_view>

#include "conversions/fluids/catalogue.hpp"
#include "conversions/fluids/humidity.hpp"
#include "tests/support/checks.hpp"

namespace cellflow::testing {

struct State {
    double pressure = no_value;
    double temperature = no_value;
    std::optional<double> water_fraction;
};

struct Properties {
    double density = 0;
    double viscosity = 0;
    double isentropic_exponent = 0;
    double compressibility = 0;
    double molar_mass = 0;
    double viscosity_ratio = 0;
    double vapour_pressure = 0;
    double is_gas = 0;
    Flags flags = 0;
};

/// Every property of one row.
Properties properties_of(const FluidPointer& fluid, const State& state);
Properties properties_of(std::string_view builtin, const State& state);

struct Humidity {
    double fraction = 0;
    Flags flags = 0;
};
Humidity humidity_of(HumidityMeasure measure, double reading, const State& probe);

}  // namespace cellflow::testing
