// What every fluid promises.

#include <bit>
#include <cmath>
#include <random>

#include "tests/conversions/fluids/probe.hpp"

namespace cellflow::testing {
namespace {

std::vector<FluidPointer> every_fluid() {
    std::vector<FluidPointer> fluids = {
        constant_gas({.molar_mass = 0.03, .isentropic_exponent = 1.3, .viscosity = 1e-5}),
        liquid(Table({{280, 880}, {320, 860}}), Table({{280, 0.4}, {320, 0.1}})),
        gas_mixture({{"CH4", 0.9}, {"C2H6", 0.07}, {"CO2", 0.03}}),
        gas_mixture({{"N2", 0.74}, {"CO2", 0.13}, {"H2O", 0.13}}),
    };
    for (const std::string& name : builtin_fluid_names()) fluids.push_back(builtin_fluid(name));
    return fluids;
}

/// Synthetic rows that mix easy states with slow, frozen, liquid and impossible ones.
struct MixedRows {
    static constexpr std::size_t count = 203;
    std::vector<double> pressure, temperature, water;

    MixedRows() {
        std::mt19937 random(1);
        const auto between = [&](double low, double high) {
            return random() % 25 == 0 ? no_value
                                      : low * std::pow(high / low, std::generate_canonical<double, 53>(random));
        };
        for (std::size_t i = 0; i < count; ++i) {
            pressure.push_back(between(1e4, 5e7));
            temperature.push_back(between(120, 900));
            water.push_back(between(1e-5, 0.1));
        }
    }
};

std::uint64_t bits(double value) { return std::bit_cast<std::uint64_t>(value); }

TEST_CASE("a row's bits depend neither on its batch nor on what else is asked for") {
    const MixedRows rows;
    for (const FluidPointer& fluid : every_fluid()) {
        CAPTURE(fluid->traits().description);
        for (const std::size_t first : {0, 1, 7, 190}) {
            const std::size_t count = MixedRows::count - first;
            const auto tail = [&](const std::vector<double>& column) { return std::span(column).subspan(first); };
            const FluidStates states{tail(rows.pressure), tail(rows.temperature), tail(rows.water)};
            std::vector<double> density(count), viscosity(count), kappa(count), density_alone(count);
            std::vector<Flags> flags(count), flags_alone(count);
            fluid->evaluate(states,
                            {.density = density, .viscosity = viscosity, .isentropic_exponent = kappa, .flags = flags});
            fluid->evaluate(states, {.density = density_alone, .flags = flags_alone});
            for (std::size_t i = 0; i < count; ++i) {
                const Properties row =
                    properties_of(fluid, {states.pressure[i], states.temperature[i], states.water_fraction[i]});
                CHECK(bits(density[i]) == bits(row.density));
                CHECK(bits(viscosity[i]) == bits(row.viscosity));
                CHECK(bits(kappa[i]) == bits(row.isentropic_exponent));
                CHECK(flags[i] == row.flags);
                CHECK(std::isnan(row.density) == is_bad(row.flags));
                if (!is_bad(row.flags)) CHECK(density_alone[i] == row.density);
            }
        }
    }
}

TEST_CASE("a humidity reading's bits do not depend on its batch") {
    const MixedRows rows;
    const std::vector<double> dew_points(rows.temperature.rbegin(), rows.temperature.rend());
    for (const auto measure : {HumidityMeasure::dew_point, HumidityMeasure::relative_humidity}) {
        const std::vector<double>& readings = measure == HumidityMeasure::dew_point ? dew_points : rows.water;
        std::vector<double> fraction(MixedRows::count);
        std::vector<Flags> flags(MixedRows::count);
        water_fraction({measure, readings, rows.pressure, rows.temperature}, fraction, flags);
        for (std::size_t i = 0; i < MixedRows::count; ++i) {
            const Humidity row = humidity_of(measure, readings[i], {rows.pressure[i], rows.temperature[i]});
            CHECK(bits(fraction[i]) == bits(row.fraction));
            CHECK(flags[i] == row.flags);
        }
    }
}

TEST_CASE("an impossible state is invalid and has no values") {
    for (const FluidPointer& fluid : every_fluid()) {
        CAPTURE(fluid->traits().description);
        for (const double impossible : {no_value, 0.0, -300.0, HUGE_VAL, -HUGE_VAL}) {
            const Properties row =
                properties_of(fluid, fluid->traits().is_saturated ? State{impossible, 300} : State{1e5, impossible});
            CHECK(row.flags == flag::invalid);
            CHECK(std::isnan(row.density));
            CHECK(std::isnan(row.viscosity));
            if (fluid->traits().needs_pressure) CHECK(properties_of(fluid, {impossible, 300}).flags == flag::invalid);
        }
    }
}

TEST_CASE("an absurd state is never good") {
    for (const std::string& name : builtin_fluid_names()) {
        CAPTURE(name);
        for (const State& state : {State{1e5, 25}, State{1e5, 1e300}, State{1e300, 300}, State{1e5, 1e-300}}) {
            if (name == "saturated_steam" && state.pressure == 1e5) continue;  // it takes no temperature
            CHECK(quality_of(properties_of(name, state).flags) != Quality::good);
        }
    }
}

TEST_CASE("reasons are added to those that a row has") {
    const double pressure = 1e5;
    const double temperature = 190;
    Flags flags = flag::reverse;
    builtin_fluid("air")->evaluate({{&pressure, 1}, {&temperature, 1}}, {.flags = {&flags, 1}});
    CHECK(flags == (flag::reverse | flag::fluid_range));
}

TEST_CASE("an unknown name is no fluid") { CHECK(builtin_fluid("aether") == nullptr); }

}  // namespace
}  // namespace cellflow::testing
