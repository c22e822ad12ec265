#include <fmt/format.h>

#include <cmath>

#include "conversions/units.hpp"
#include "tests/support/checks.hpp"
#include "tests/support/meters.hpp"

// The expected values are those printed in section 2 of the Rosemount 485 handbook.
namespace cellflow::testing {
namespace {

std::string probe(const std::string& pipe, int size, double area_factor = 1) {
    return fmt::format("type = 'annubar'\npipe_diameter = '{}'\nsensor_size = {}\nthermal_expansion_factor = {}\n",
                       pipe, size, area_factor);
}

std::string gas(const std::string& standard, double gravity, double z, double exponent) {
    return fmt::format(
        "fluid = 'gas'\nstandard = {{ {} }}\n[fluid.gas]\ntype = 'gas'\nspecific_gravity = {}\n"
        "compressibility = {}\nisentropic_exponent = {}",
        standard, gravity, z, exponent);
}

const std::string us_base = "pressure = '14.73 psia', temperature = '60 degF'";

double si(const std::string& value) { return parse_value(value, std::nullopt).si(); }

TEST_CASE("annubar: examples 1 and 2, oil") {
    const auto first = point_of(probe("19.26 in", 2), {{"density", "824.24 kg/m3"}, {"volume_flow", "6000 GPM"}}, "dp");
    CHECK(first["dp"] == within(si("18.316 inH2O@68F"), 5e-4));
    CHECK(first["flow_coefficient"] == within(0.6058, 2e-4));
    CHECK(point_of(probe("50 cm", 2), {{"density", "824.24 kg/m3"}, {"volume_flow", "22700 LPM"}}, "dp")["dp"] ==
          within(4159, 5e-4));
}

TEST_CASE("annubar: examples 3 and 4, steam") {
    const Given us = {
        {"dp", "15 inH2O@68F"}, {"pressure", "500 psia"}, {"density", "0.8413 lb/ft3"}, {"isentropic_exponent", "1.3"}};
    CHECK(point_of(probe("24 in", 3, 1.008) + "probe_width = '1.920 in'", us)["mass_flow"] ==
          within(si("432890.93 lb/h"), 2e-4));
    const auto from_its_state = point_of(
        "type = 'annubar'\npipe_diameter = '60.96 cm'\nsensor_size = 3\nfluid = 'steam'\npipe_material = "
        "'carbon_steel'",
        {{"dp", "7.5 kPa"}, {"pressure", "3500 kPa"}, {"temperature", "350 degC"}});
    CHECK(from_its_state["mass_flow"] == within(273824.1 / 3600, 1e-3));
    CHECK(from_its_state["thermal_expansion_factor"] == within(1.009, 5e-4));
    CHECK(from_its_state["expansibility"] == within(0.9997, 1e-4));
}

TEST_CASE("annubar: examples 5 and 6, natural gas") {
    const Given us = {{"pressure", "1264 psia"}, {"temperature", "120 degF"}, {"standard_volume_flow", "6e6 SCFH"}};
    CHECK(point_of(probe("11.376 in", 2, 1.001) + gas(us_base, 0.63, 0.8838, 1.3), us, "dp")["dp"] ==
          within(si("27.07 inH2O@68F"), 1e-3));
    const Given metric = {
        {"pressure", "8700 kPa"}, {"temperature", "50 degC"}, {"standard_volume_flow", "1700 Nm3/min"}};
    CHECK(point_of(probe("300 mm", 2, 1.001) + gas(us_base, 0.63, 0.876, 1.3), metric, "dp")["dp"] ==
          within(2298.6, 1e-3));
}

/// One of Tables 2-1 to 2-5, in one system of units: F_na by the unit of the flow.
struct FactorTable {
    bool metric = false;
    std::string output;
    std::vector<std::pair<std::string, double>> factors;
};

/// With K = 1, dp = 1 and every other factor 1 in the table's own units, the flow is F_na·D².
void check_factors(const FactorTable& table, const std::string& fluid, Given state, double tolerance) {
    state.emplace_back("dp", table.metric ? "1 kPa" : "1 inH2O@68F");
    const auto point =
        point_of(probe(table.metric ? "1000 mm" : "1000 in", 1) + "flow_coefficient = 1\n" + fluid, state);
    const double root_pressure = fluid.empty() ? 1 : 10;
    const Model& model = *point.meter.model;
    for (const auto& [name, factor] : table.factors) {
        const Unit unit = parse_unit(name, model.find_result(table.output)->variable.quantity, model.units);
        CHECK(unit.from_si(point[table.output]) / point["expansibility"] / 1e6 / root_pressure ==
              within(factor, tolerance));
    }
}

TEST_CASE("annubar: Table 2-1's F_na come out of the unit table") {
    const Given water_at_60f = {{"density", "62.3707 lb/ft3"}};
    check_factors({false,
                   "volume_flow",
                   {{"GPM", 5.6664},
                    {"GPH", 339.99},
                    {"GPD", 8159.7},
                    {"BPH", 8.0949},
                    {"BPD", 194.28},
                    {"ft3/min", 0.75749},
                    {"CFH", 45.4494},
                    {"CFM", 0.7575},
                    {"Imp. GPM", 4.7183}}},
                  "", water_at_60f, 1e-4);
    check_factors({true,
                   "volume_flow",
                   {{"LPH", 4.00038},
                    {"LPM", 6.6673e-2},
                    {"LPS", 1.1112e-3},
                    {"m3/D", 9.6012e-2},
                    {"m3/H", 4.0005e-3},
                    {"m3/min", 6.6675e-5},
                    {"m3/s", 1.1112e-6}}},
                  "", water_at_60f, 1e-4);
}

TEST_CASE("annubar: so do those of Tables 2-2, 2-3 and 2-5") {
    const Given us = {{"density", "1 lb/ft3"}};
    const Given metric = {{"density", "1 kg/m3"}};
    check_factors({false, "mass_flow", {{"PPD", 8614.56}, {"PPH", 358.94}, {"lb/min", 5.9823}, {"PPS", 0.0997}}}, "",
                  us, 1e-4);
    check_factors(
        {true,
         "mass_flow",
         {{"t/hr", 1.2645e-4}, {"kg/D", 3.03471}, {"Kg/H", 0.12645}, {"kg/min", 2.1074e-3}, {"kg/S", 3.5124e-5}}},
        "", metric, 1e-4);
    check_factors({false, "volume_flow", {{"ACFD", 8614.56}, {"ACFH", 358.94}, {"ACFM", 5.9823}}}, "", us, 1e-4);
    check_factors({true,
                   "volume_flow",
                   {{"L/H", 126.4434},
                    {"L/min", 2.10739},
                    {"m3/D", 3.03473},
                    {"m3/H", 0.12645},
                    {"m3/min", 2.1074e-3},
                    {"m3/S", 3.5124e-5}}},
                  "", metric, 1e-4);
}

TEST_CASE("annubar: and those of Table 2-4, whose normal volumes are at 15 °C") {
    check_factors({false, "standard_volume_flow", {{"SCFD", 8116.1}, {"SCFH", 338.17}, {"SCFM", 5.6362}}},
                  gas(us_base, 1, 1, 1.4), {{"pressure", "100 psia"}, {"temperature", "60 degF"}}, 5e-4);
    check_factors({true,
                   "standard_volume_flow",
                   {{"SL/h", 11.347},
                    {"SL/min", 0.18912},
                    {"Sm3/d", 0.27234},
                    {"Sm3/h", 1.1347e-2},
                    {"Sm3/min", 1.8912e-4},
                    {"Sm3/s", 3.1520e-6}}},
                  gas("pressure = '101.325 kPa', temperature = '15 degC'", 1, 1, 1.4),
                  {{"pressure", "100 kPa"}, {"temperature", "15 degC"}}, 5e-4);
}

TEST_CASE("annubar: the least rod Reynolds number, and K's uncertainty") {
    const auto at = [](const char* dp) {
        return point_of(probe("6 in", 1), {{"dp", dp}, {"density", "998 kg/m3"}, {"viscosity", "1 cP"}});
    };
    CHECK(status_of(at("1 Pa")) == "uncertain reynolds");
    CHECK(status_of(at("1 kPa")) == "good");
    CHECK(at("1 kPa")["mass_flow_uncertainty"] == within(0.0075 * at("1 kPa")["mass_flow"], 1e-12));
    CHECK(refusal([] { point_of(probe("1 in", 3), {}); }) == Has{"would block the pipe"});
}

}  // namespace
}  // namespace cellflow::testing
