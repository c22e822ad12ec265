#include <cmath>

#include "tests/conversions/fluids/probe.hpp"

namespace cellflow::testing {
namespace {

FluidPointer exhaust_with(const std::string& trace) {
    return gas_mixture({{"N2", 0.73}, {"CO2", 0.13}, {"H2O", 0.135}, {trace, 0.005}});
}

std::string composition_refusal(const Composition& composition) {
    return refusal([&] { gas_mixture(composition); });
}

TEST_CASE("air by composition has the viscosity of air, dry and wet") {
    for (const double x : {0.0, 0.08}) {
        const double dry = 1 - x;
        const auto mixture =
            gas_mixture({{"N2", 0.7812 * dry}, {"O2", 0.2096 * dry}, {"Ar", 0.0092 * dry}, {"H2O", x}});
        CHECK(properties_of(mixture, {1e5, 330}).viscosity ==
              within(properties_of("air", {1e5, 330, x}).viscosity, 3e-3));
    }
}

TEST_CASE("Wilke's rule holds for gases of very different mass") {
    // The rule by hand, on CoolProp's viscosities at 293.15 K and 101325 Pa.
    const double helium = 19.61758155e-6;
    const double argon = 22.30653513e-6;
    const auto phi = [](double mu_ratio, double mass_ratio) {
        return std::pow(1 + std::sqrt(mu_ratio) / std::pow(mass_ratio, 0.25), 2) / std::sqrt(8 * (1 + mass_ratio));
    };
    const double expected = 0.7 * helium / (0.7 + 0.3 * phi(helium / argon, 4.0026 / 39.948)) +
                            0.3 * argon / (0.3 + 0.7 * phi(argon / helium, 39.948 / 4.0026));
    CHECK(properties_of(gas_mixture({{"He", 0.7}, {"Ar", 0.3}}), {101325, 293.15}).viscosity == within(expected, 5e-4));
}

TEST_CASE("traces without a viscosity model leave exhaust with Wilke's rule") {
    const double plain = properties_of(exhaust_with("O2"), {1e5, 700}).viscosity;
    for (const char* trace : {"CO", "C3H8", "H2S"}) {
        CHECK(properties_of(exhaust_with(trace), {1e5, 700}).viscosity == within(plain, 0.005));
        CHECK_FALSE(exhaust_with(trace)->traits().viscosity_is_rough);
    }
}

TEST_CASE("natural gas has a rough viscosity, and says so") {
    const auto gas = gas_mixture({{"CH4", 0.98}, {"C2H6", 0.02}});
    CHECK(gas->traits().viscosity_is_rough);
    CHECK(gas->traits().description == Has{"Lee, Gonzalez and Eakin"});
    CHECK(properties_of(gas, {101325, 293.15}).viscosity == within(11.03705748e-6, 0.064));  // methane, by CoolProp
    CHECK(properties_of(gas, {10e6, 293.15}).viscosity > 1.2 * 11.03705748e-6);
    CHECK(gas_mixture({{"CH4", 0.58}, {"C2H6", 0.02}, {"CO2", 0.4}})->traits().description == Has{"Wilke"});
}

TEST_CASE("the order of a composition changes no bit") {
    const Properties one = properties_of(gas_mixture({{"CH4", 0.7}, {"N2", 0.2}, {"CO2", 0.1}}), {5e5, 300});
    const Properties other =
        properties_of(gas_mixture({{"CO2", 0.1}, {"He", 0}, {"N2", 0.2}, {"CH4", 0.7}}), {5e5, 300});
    CHECK(one.density == other.density);
    CHECK(one.viscosity == other.viscosity);
}

TEST_CASE("condensing gases are flagged") {
    // 13.5 % of an atmosphere is the vapour pressure of water at 52 °C; that of CO2 at 0 °C is 3.485 MPa.
    CHECK(properties_of(exhaust_with("O2"), {101325, 326.15}).flags == 0);
    CHECK(properties_of(exhaust_with("O2"), {101325, 324.15}).flags == flag::phase);
    CHECK(properties_of("carbon_dioxide", {3.48e6, 273.15}).flags == flag::fluid_range);
    CHECK(properties_of("carbon_dioxide", {3.49e6, 273.15}).flags == (flag::fluid_range | flag::phase));
    CHECK(has(properties_of(gas_mixture({{"CO2", 0.9}, {"N2", 0.1}}), {4e6, 273.15}).flags, flag::phase));
}

TEST_CASE("a state with no gas in it does not converge") {
    const Properties liquid_state = properties_of("carbon_dioxide", {6e6, 250});
    CHECK(has(liquid_state.flags, flag::not_converged));
    CHECK(std::isnan(liquid_state.density));
}

TEST_CASE("gases beyond their models are flagged") {
    CHECK(properties_of("nitrogen", {1.1e6, 300}).flags == flag::fluid_range);
    CHECK(properties_of("helium", {1e5, 240}).flags == flag::fluid_range);
    CHECK(properties_of(exhaust_with("O2"), {1e5, 1200}).flags == flag::fluid_range);
    CHECK(properties_of(gas_mixture({{"CH4", 1}}), {20e6, 300}).flags == 0);
    CHECK(properties_of(gas_mixture({{"CH4", 1}}), {20e6, 600}).flags == flag::fluid_range);
    CHECK(properties_of(gas_mixture({{"N2", 1}}), {20e6, 300}).flags == flag::fluid_range);  // for its viscosity
    CHECK(properties_of(gas_mixture({{"C3H8", 1}}), {1e5, 300}).flags == flag::fluid_range);
}

TEST_CASE("a wrong composition is refused with its cause") {
    CHECK(composition_refusal({{"ch4", 1}}) == Has{"unknown component 'ch4'; did you mean 'CH4'?"});
    CHECK(composition_refusal({{"CH4", 0.5}, {"CH4", 0.5}}) == Has{"names CH4 twice"});
    CHECK(composition_refusal({{"CH4", 1.1}, {"N2", -0.1}}) == Has{"fraction of N2"});
    CHECK(composition_refusal({{"CH4", no_value}}) == Has{"fraction of CH4"});
    CHECK(composition_refusal({{"CH4", 0.9}}) == Has{"sum to 0.9"});
    CHECK(composition_refusal({}) == Has{"sum to 0"});
    CHECK(composition_refusal({{"H2O", 1}}) == Has{"'steam'"});
}

}  // namespace
}  // namespace cellflow::testing
