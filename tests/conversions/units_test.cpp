#include "conversions/units.hpp"

#include <tuple>

#include "tests/support/checks.hpp"

namespace cellflow::testing {
namespace {

double si(std::string_view text, Quantity quantity, const UnitContext& context = {}) {
    return parse_value(text, quantity, context).si();
}

TEST_CASE("units agree with NIST SP 811, appendix B") {
    const std::tuple<const char*, Quantity, double> factors[] = {
        {"1 psi", Quantity::pressure, 6.894757e3},
        {"1 torr", Quantity::pressure, 1.333224e2},
        {"1 mmHg", Quantity::pressure, 1.333224e2},
        {"1 inH2O@39.2F", Quantity::pressure, 2.49082e2},
        {"1 inHg@60F", Quantity::pressure, 3.37685e3},
        {"1 lb/ft3", Quantity::density, 1.601846e1},
        {"1 cfm", Quantity::volume_flow, 4.719474e-4},
        {"1 GPM", Quantity::volume_flow, 6.309020e-5},
        {"1 GPD", Quantity::volume_flow, 4.381264e-8},
        {"1 PPH", Quantity::mass_flow, 1.259979e-4},
        {"1 lb/(ft s)", Quantity::viscosity, 1.488164},
        {"1 bbl", Quantity::volume, 1.589873e-1},
        {"1 hp", Quantity::power, 7.456999e2},
        {"1 lbf ft", Quantity::torque, 1.355818},
        {"1 lb/(hp h)", Quantity::specific_consumption, 1.689659e-7},
        {"1 mph", Quantity::velocity, 0.44704}};
    for (const auto& factor : factors) {
        CAPTURE(std::string(std::get<0>(factor)));
        CHECK(si(std::get<0>(factor), std::get<1>(factor)) == within(std::get<2>(factor), 5e-7));
    }
}

TEST_CASE("units as American, German and Japanese test beds spell them") {
    const std::tuple<const char*, Quantity, double> factors[] = {{"1 mmAq", Quantity::pressure, 9.80665},
                                                                 {"1 mmWS", Quantity::pressure, 9.80665},
                                                                 {"1 kp/cm2", Quantity::pressure, 98066.5},
                                                                 {"1 \"H2O", Quantity::pressure, 248.84},
                                                                 {"60 U/min", Quantity::frequency, 1},
                                                                 {"3.6 klb/h", Quantity::mass_flow, 0.45359237},
                                                                 {"1 miles/hour", Quantity::velocity, 0.44704},
                                                                 {"20 ﾟC", Quantity::temperature, 293.15},
                                                                 {"1 PS", Quantity::power, 735.49875},
                                                                 {"5 g/kg", Quantity::dimensionless, 0.005},
                                                                 {"70 grains/lb", Quantity::dimensionless, 0.01},
                                                                 {"5 vol%", Quantity::dimensionless, 0.05},
                                                                 {"5 ppmC", Quantity::dimensionless, 5e-6}};
    for (const auto& factor : factors) {
        CAPTURE(std::string(std::get<0>(factor)));
        CHECK(si(std::get<0>(factor), std::get<1>(factor)) == within(std::get<2>(factor), 5e-7));
    }
    CHECK(refusal([] { si("1 ton/h", Quantity::mass_flow); }) == Has{"a tonne (t) or a short ton"});
}

TEST_CASE("every quantity's SI unit is in the table, with no factor") {
    for (const Quantity quantity : all_quantities()) CHECK(parse_unit(si_unit(quantity), quantity).to_si(3) == 3);
}

TEST_CASE("spelling makes no difference") {
    for (const char* text : {"20 degC", "20°C", "20 C", "20[deg_c]", "20 ℃", "68 deg F", "527.67 degR", "527.67 °R"}) {
        CHECK(si(text, Quantity::temperature) == within(293.15, 1e-14));
    }
    for (const char* text : {"3600 m³/hr", "3600 M^3/H", "60 Am3/M", "1000 l/sec", "1e6 ccps"}) {
        CHECK(si(text, Quantity::volume_flow) == within(1, 1e-14));
    }
    for (const char* text : {"10 µP", "10 μP", "10 micropoise", "1 uPa·s", "0,001 cP"}) {
        CHECK(si(text, Quantity::viscosity) == within(1e-6, 1e-14));
    }
    CHECK(si("2 [hPa]", Quantity::pressure) == 200);
    CHECK(si("4 I/mA", Quantity::current) == 0.004);
    CHECK(si("180 °KW", Quantity::angle) == within(std::numbers::pi, 1e-15));
    CHECK(si("1 lbf", Quantity::force) == within(4.448222, 1e-7));  // NIST SP 811
    CHECK(si("2 m/s²", Quantity::acceleration) == 2);
    CHECK(find_unit("r").value().quantity == Quantity::dimensionless);
    CHECK(find_unit("R").value().quantity == Quantity::temperature);
    CHECK(!find_unit("°KW", Quantity::power));
    CHECK(!find_unit("I/min"));
    CHECK(si("9 degF", Quantity::temperature_difference) == within(5, 1e-15));
    CHECK(si("1.2 ppm/kPa", Quantity::per_pressure) == within(1.2e-9, 1e-15));
    CHECK(si("1 kg/s/us", Quantity::mass_flow_per_time) == within(1e6, 1e-15));
}

TEST_CASE("case separates mPa from MPa, and is never guessed") {
    CHECK(si("1 mPa", Quantity::pressure) == 1e-3);
    CHECK(si("1 MPa", Quantity::pressure) == 1e6);
    CHECK(refusal([] { si("1 mpa", Quantity::pressure); }) == Has{"could be mPa or MPa"});
    CHECK(si("3.6 Mg/h", Quantity::mass_flow) == within(1, 1e-15));
    CHECK(si("60 ML/MIN", Quantity::volume_flow) == within(1e-6, 1e-15));
    for (const char* flow : {"1 ML/d", "1 Mm3/d"})
        CHECK(refusal([&] { si(flow, Quantity::volume_flow); }) == Has{"milli or mega"});
    CHECK(refusal([] { si("1 MG/S", Quantity::mass_flow); }) == Has{"milli or mega"});
}

TEST_CASE("a bare inch of water follows the cell, and CyFlex's never does") {
    CHECK(si("1 inH₂O", Quantity::pressure, {.water_column = "4C"}) == 249.082);
    CHECK(si("1[in_h2o]", Quantity::pressure, {.water_column = "4C"}) == 248.84);
    CHECK(si("1 inH2O", Quantity::pressure) == 248.84);
    CHECK(parse_unit("inH2O", Quantity::pressure).assumed_water_column);
    CHECK_FALSE(parse_unit("in_h20", Quantity::pressure).assumed_water_column);
}

TEST_CASE("pressure units keep their datum") {
    CHECK(parse_unit("psig", Quantity::pressure).datum == Datum::gauge);
    CHECK(parse_unit("kPaa", Quantity::pressure).datum == Datum::absolute);
    CHECK(parse_unit("inHg", Quantity::pressure).datum == Datum::unstated);
    CHECK(refusal([] { convert("1 barg", "bara"); }) == Has{"barometer"});
}

TEST_CASE("standard, normal and actual volumes are kept apart") {
    CHECK(convert("273.15 Nm3/h", "Sm3/h").number == within(293.15, 1e-14));
    CHECK(refusal([] { convert("1 scfm", "cfm"); }) == Has{"'cfm' is a unit of volume flow, not of standard"});
    CHECK(convert("60 PPM", "lb/s").number == within(1, 1e-15));
}

TEST_CASE("a wrong value is refused with its cause") {
    CHECK(refusal([] { si("5 kPa", Quantity::temperature); }) == Has{"unit of pressure, not of temperature"});
    CHECK(refusal([] { si("5 kg/hh", Quantity::mass_flow); }) == Has{"did you mean 'kg/h'?"});
    CHECK(refusal([] { si("5", Quantity::length); }) == Has{"needs a unit"});
    CHECK(refusal([] { si("1,250 Pa", Quantity::pressure); }) == Has{"thousands or decimals"});
    CHECK(refusal([] { si("1e999 Pa", Quantity::pressure); }) == Has{"out of range"});
    CHECK(refusal([] { si("nan Pa", Quantity::pressure); }) == Has{"does not start with a number"});
    CHECK(refusal([] { si("1.2.1", Quantity::dimensionless); }) == Has{"not one number"});
}

}  // namespace
}  // namespace cellflow::testing
