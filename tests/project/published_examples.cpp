#include "tests/project/published_examples.hpp"

#include <fmt/format.h>

#include "conversions/text.hpp"
#include "tests/support/meters.hpp"

namespace cellflow::testing {
namespace {

struct Example {
    std::string name;
    std::string keys;
    Given given;
    std::string solve;
    Given printed;  ///< each result as its source prints it
};

std::vector<Example> lecture_examples() {
    const std::string pipe = "type = 'orifice'\npipe_diameter = '100 mm'\nbore = '50 mm'\npump_efficiency = 0.7\n";
    const Given water = {{"density", "1000 kg/m3"}, {"mass_flow", "10 kg/s"}};
    return {
        {"Lecture, orifice",
         pipe + "taps = 'corner'\ndischarge = 0.6",
         water,
         "dp",
         {{"dp", "33.774 kPa"}, {"pressure_loss", "24.81 kPa"}, {"pump_power", "354.43 W"}}},
        {"Lecture, venturi (with the C = 1 that it computes with)",
         pipe + "element = 'venturi_machined'\ndischarge = 1\ndiffuser_angle = '15 deg'",
         water,
         "dp",
         {{"dp", "12.158 kPa"}, {"pressure_loss", "1.8663 kPa"}, {"pump_power", "26.66 W"}}},
        {"Lecture, nozzle",
         pipe + "element = 'isa1932_nozzle'\ndischarge = 0.96",
         water,
         "dp",
         {{"dp", "13.19 kPa"}, {"pressure_loss", "8.4368 kPa"}, {"pump_power", "120.53 W"}}},
        {"Lecture, ideal flow of air",
         "type = 'orifice'\npipe_diameter = '60 mm'\nbore = '24 mm'\ntaps = 'flange'\ndischarge = 1\nexpansibility = "
         "'isentropic'",
         {{"dp", "24.525 kPa"}, {"pressure", "93.7 kPa"}, {"density", "1.1143 kg/m3"}, {"isentropic_exponent", "1.4"}},
         "",
         {{"expansibility", "0.8442"}, {"mass_flow", "90.45 g/s"}}}};
}

std::vector<Example> handbook_examples() {
    const auto probe = [](const char* pipe, int size, double growth, const std::string& more = "") {
        return fmt::format(
            "type = 'annubar'\npipe_diameter = '{}'\nsensor_size = {}\nthermal_expansion_factor = {}\n{}", pipe, size,
            growth, more);
    };
    const auto gas = [](double z) {
        return fmt::format(
            "fluid = 'gas'\nstandard = {{ pressure = '14.73 psia', temperature = '60 degF' }}\n[fluid.gas]\ntype = "
            "'gas'\n"
            "specific_gravity = 0.63\ncompressibility = {}\nisentropic_exponent = 1.3",
            z);
    };
    return {
        {"Annubar 1, oil",
         probe("19.26 in", 2, 1),
         {{"density", "824.24 kg/m3"}, {"volume_flow", "6000 GPM"}},
         "dp",
         {{"dp", "18.316 inH2O@68F"}}},
        {"Annubar 2, oil",
         probe("50 cm", 2, 1),
         {{"density", "824.24 kg/m3"}, {"volume_flow", "22700 LPM"}},
         "dp",
         {{"dp", "4.159 kPa"}}},
        {"Annubar 3, steam",
         probe("24 in", 3, 1.008, "probe_width = '1.920 in'"),
         {{"dp", "15 inH2O@68F"},
          {"pressure", "500 psia"},
          {"density", "0.8413 lb/ft3"},
          {"isentropic_exponent", "1.3"}},
         "",
         {{"mass_flow", "432890.93 PPH"}}},
        {"Annubar 4, steam",
         probe("60.96 cm", 3, 1.009),
         {{"dp", "7.5 kPa"}, {"pressure", "3500 kPa"}, {"density", "13.0249 kg/m3"}, {"isentropic_exponent", "1.3"}},
         "",
         {{"mass_flow", "273824.1 kg/h"}}},
        {"Annubar 5, natural gas",
         probe("11.376 in", 2, 1.001, gas(0.8838)),
         {{"pressure", "1264 psia"}, {"temperature", "120 degF"}, {"standard_volume_flow", "6e6 SCFH"}},
         "dp",
         {{"dp", "27.07 inH2O@68F"}}},
        {"Annubar 6, natural gas",
         probe("300 mm", 2, 1.001, gas(0.876)),
         {{"pressure", "8700 kPa"}, {"temperature", "50 degC"}, {"standard_volume_flow", "1700 Nm3/min"}},
         "dp",
         {{"dp", "2.2986 kPa"}}}};
}

std::vector<Example> coriolis_examples() {
    const std::string cmf100 =
        "type = 'coriolis_dp'\ntube_diameter = '0.647 in'\ntube_length = '38.1 in'\nbends = 3\nbend_angle = '90 "
        "deg'\nbend_radius = '2 in'\n"
        "manifold = { form = 'exponential', coefficients = [0.58252, 2.7704, 8.029e-05, 0.89789, 2.5228e-05] }";
    const auto water = [](const char* flow) {
        return Given{{"mass_flow", flow}, {"density", "997.9 kg/m3"}, {"viscosity", "0.9979 cP"}};
    };
    const std::string u_tube =
        "type = 'coriolis'\ntube_length = '0.579 m'\ntube_width = '0.373 m'\ncalibration_factor = '1 kg/s/us'";
    return {{"CMF100 at 140 lb/min",
             cmf100,
             water("140 lb/min"),
             "",
             {{"pressure_drop", "1.19 psi"}, {"friction_factor", "0.02189"}}},
            {"CMF100 at 380 lb/min",
             cmf100,
             water("380 lb/min"),
             "",
             {{"pressure_drop", "6.75 psi"}, {"friction_factor", "0.01786"}}},
            {"Coriolis at 111 K",
             u_tube,
             {{"time_lag", "1 us"}, {"temperature", "111 K"}},
             "",
             {{"shear_correction", "1.013"}}},
            {"Coriolis at 77 K",
             u_tube,
             {{"time_lag", "1 us"}, {"temperature", "77 K"}},
             "",
             {{"shear_correction", "1.016"}}}};
}

std::vector<Example> regulation_examples() {
    return {
        {"40 CFR 1065.642(a), PDP",
         "type = 'pdp'\nfluid = 'air'\nslope = '0.8405 m3/s'\nintercept = '0.056 m3'",
         {{"speed", "12.58 Hz"},
          {"outlet_pressure", "99.950 kPa"},
          {"pressure", "98.575 kPa"},
          {"temperature", "323.5 K"}},
         "",
         {{"molar_flow", "29.428 mol/s"}}},
        {"40 CFR 1065.642(b), SSV",
         "type = 'ssv'\nfluid = 'air'\nthroat_area = '0.01824 m2'\nbeta = 0.8\ndischarge = 0.99",
         {{"dp", "2.312 kPa"}, {"pressure", "99.132 kPa"}, {"temperature", "298.15 K"}, {"water_fraction", "0.0169"}},
         "",
         {{"molar_flow", "58.173 mol/s"}}},
        {"40 CFR 1065.642(c), CFV",
         "type = 'cfv'\nfluid = 'air'\nthroat_area = '0.00456 m2'\nbeta = 0.7\ndischarge = 0.985",
         {{"pressure", "98.836 kPa"}, {"temperature", "378.15 K"}, {"water_fraction", "0.0169"}},
         "",
         {{"molar_flow", "33.690 mol/s"}, {"flow_coefficient", "0.7219"}}}};
}

Given in_dry_air(Given given) {
    given.insert(given.end(), {{"intake_water", "0"}, {"intake_co2", "0"}});
    return given;
}

/// Examples of emissions. Inputs that an example does not need are made up.
std::vector<Example> emission_examples() {
    const std::string exhaust = "type = 'exhaust'\ndried = []\nfuel = { carbon = 0.869, hydrogen = 0.131 }\n";
    const std::string diesel = "type = 'exhaust'\ndried = []\nfuel = 'diesel'\n";
    // At this flow, 1 g/s of NOx is 1 ppm.
    const auto nox = [](const char* reading) {
        return Given{{"dilute_flow", with_unit(1e6 / 46.0055, "mol/s")},
                     {"co2", "0.02"},
                     {"nox", reading},
                     {"intake_water", "0.022"}};
    };
    const std::string corrected = diesel + "no2_fraction = 0\nnox_correction = ";
    return {
        {"1065.655(d), carbon in 1 kg/s of fuel",
         "type = 'engine'\nfuel = { alpha = 1.8, beta = 0.05, gamma = 0.0003, delta = 0.0001 }",
         {{"speed", "1 Hz"}, {"torque", "1 N m"}, {"fuel_flow", "1 kg/s"}},
         "",
         {{"fuel_carbon_flow", "0.820628 kg/s"}}},
        {"1065.655(f)(3), exhaust from fuel",
         exhaust,
         in_dry_air({{"fuel_flow", "7.559 g/s"}, {"co2", with_unit(0.09987 / 1.10764, "1")}}),
         "",
         {{"molar_flow", "6.066 mol/s"}}},
        {"1065.655(g)(2), exhaust from diluted flow",
         diesel,
         in_dry_air({{"dilute_flow", "49.02 mol/s"},
                     {"air_flow", with_unit(7.930 * 28.96559, "g/s")},
                     {"co2", with_unit((0.1544 - 0.1451) * (1 - 0.03246) / 0.45, "1")}}),
         "",
         {{"molar_flow", "8.371 mol/s"}}},
        {"1065.670(a), NOx, with g/s for ppm",
         corrected + "'compression_ignition'",
         nox("700.5 ppm"),
         "",
         {{"nox_flow", "736.2 g/s"}}},
        {"1065.670(b), likewise", corrected + "'spark_ignition'", nox("154.7 ppm"), "", {{"nox_flow", "169.5 g/s"}}}};
}

std::vector<Example> power_and_carbon_examples() {
    const std::string diesel = "type = 'exhaust'\ndried = []\nfuel = 'diesel'\n";
    return {{"1065.650(d)(7), power",
             "type = 'engine'",
             {{"speed", "1800.2 rpm"}, {"torque", "177.23 N m"}},
             "",
             {{"power", "33.41 kW"}}},
            {"The same, second point",
             "type = 'engine'",
             {{"speed", "1805.8 rpm"}, {"torque", "175.00 N m"}},
             "",
             {{"power", "33.09 kW"}}},
            {"1065.650(e)(4), steady state",
             diesel,
             in_dry_air({{"dilute_flow", "1.530 mol/s"}, {"co2", "0.1"}, {"co", "0.01200"}}),
             "",
             {{"co_flow", "0.514 g/s"}}},
            {"The same, power",
             "type = 'engine'",
             {{"speed", "3584.5 rpm"}, {"torque", "121.50 N m"}},
             "",
             {{"power", "45.607 kW"}}},
            {"1065.643(b)(1), carbon in air, in 1 s",
             diesel,
             {{"air_flow", with_unit(62862 * 28.96559, "g/s")},
              {"co2", "0.1"},
              {"intake_water", "0"},
              {"intake_co2", "369 ppm"}},
             "",
             {{"air_carbon_flow", "278.6 g/s"}}},
            {"1065.643(c), carbon in exhaust, in 1 s",
             diesel,
             in_dry_air({{"dilute_flow", "1000 mol/s"},
                         {"co2", with_unit(4.567 / 44.0095, "1")},
                         {"co", with_unit(0.803e-3 / 28.0101, "1")},
                         {"thc", with_unit(0.537e-3 / 13.875389, "1")}}),
             "",
             {{"exhaust_carbon_flow", "1247.2 g/s"}}}};
}

}  // namespace

std::string published_examples_table() {
    std::string table = "| Example | Printed | Difference |\n| --- | --- | --- |\n";
    for (const auto& source : {lecture_examples(), handbook_examples(), coriolis_examples(), regulation_examples(),
                               emission_examples(), power_and_carbon_examples()}) {
        for (const Example& example : source) {
            const OperatingPoint point = point_of(example.keys, example.given, example.solve);
            std::vector<std::string> results;
            std::vector<std::string> differences;
            for (const auto& [result, text] : example.printed) {
                results.push_back(fmt::format("`{}` {}", result, text));
                const double printed = parse_value(text, std::nullopt).si();
                differences.push_back(fmt::format("{:+.3f}", 100 * (point[result] / printed - 1)));
            }
            table += fmt::format("| {} | {} | {} % |\n", example.name, joined(results), joined(differences));
        }
    }
    return table;
}

}  // namespace cellflow::testing
