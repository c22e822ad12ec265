// Situations in which a default or a calibration no longer holds. Each must give the right value, or must speak up.
#include "conversions/text.hpp"
#include "tests/support/checks.hpp"
#include "tests/support/meters.hpp"

namespace cellflow::testing {
namespace {

const std::string flange_plate = "type = 'orifice'\npipe_diameter = '100 mm'\nbore = '50 mm'\ntaps = 'flange'\n";
const std::string classic =
    "type = 'lfe'\ncorrelation = 'classic'\ncoefficients = [52.1, -0.21]\ncoefficient_units = 'meriam'\n";
const Given water_at_10_kpa = {{"dp", "10 kPa"}, {"density", "998 kg/m3"}, {"viscosity", "1 cP"}};

Given gas_at(const std::string& dp, const std::string& pressure, const std::string& temperature) {
    return {{"dp", dp}, {"pressure", pressure}, {"temperature", temperature}};
}

std::string warnings_of(const std::string& cell) { return joined(cell_of(cell).warnings, "\n"); }

TEST_CASE("a classic LFE away from its calibration's density is corrected, or uncertain") {
    constexpr double cfm = 0.3048 * 0.3048 * 0.3048 / 60;
    const std::string in_air = classic + "fluid = 'air'\n";
    CHECK(status_of(point_of(in_air, gas_at("8 inH2O@4C", "1 atm", "70 degF"))) == "good");
    CHECK(status_of(point_of(in_air, gas_at("8 inH2O@4C", "400 kPa", "70 degF"))) == "uncertain calibration");
    const OperatingPoint corrected =
        point_of(in_air + "calibration_density = '1.2 kg/m3'", gas_at("8 inH2O@4C", "400 kPa", "70 degF"));
    CHECK(corrected["volume_flow"] / cfm == within(52.1 * 8 - 0.21 * 64 * 400 / 101.325, 5e-4));
    CHECK(status_of(corrected) == "good");
    CHECK(status_of(point_of(in_air, gas_at("8 inH2O@4C", "3.2 kPa", "70 degF"))) == Has{"pressure_ratio"});
}

TEST_CASE("an LFE on a gas whose viscosity is rough is uncertain") {
    const std::string gas = "fluid = 'g'\n[fluid.g]\ntype = 'gas'\ncomposition = { CH4 = 90, C2H6 = 10 }";
    CHECK(status_of(point_of(classic + gas, gas_at("10 Pa", "1 atm", "20 degC"))) == "uncertain fluid_range");
}

TEST_CASE("a constant C is uncertain below the standard's Reynolds numbers, or outside its calibrated range") {
    const std::string fixed = flange_plate + "fluid = 'air'\ndischarge = 0.606\n";
    CHECK(status_of(point_of(fixed, gas_at("4000 Pa", "100 kPa", "20 C"))) == "good");
    CHECK(status_of(point_of(fixed, gas_at("0.5 Pa", "100 kPa", "20 C"))) == "uncertain reynolds");
    CHECK(status_of(point_of(fixed + "calibrated_over.reynolds = [59000, 116000]",
                             gas_at("1000 Pa", "100 kPa", "20 C"))) == "uncertain calibration");
    CHECK(status_of(point_of(fixed + "calibrated_over.reynolds = [500, 2000]", gas_at("0.5 Pa", "100 kPa", "20 C"))) ==
          "good");
}

TEST_CASE("a polynomial is uncertain where it has turned over") {
    const std::string curve =
        "type = 'curve'\nunit = 'kg/h'\npolynomial = [0, 10, -1]\ninputs.signal = { from = 'd.v', as = 'V' }";
    CHECK(status_of(point_of(curve, {{"signal", "4.9 V"}})) == "good");
    CHECK(status_of(point_of(curve, {{"signal", "5.1 V"}})) == "uncertain calibration");
}

TEST_CASE("steam just under saturation is taken as saturated, and saturated steam needs only its pressure") {
    // IAPWS-IF97 at 1 MPa: the boiling point is 453.035632 K, and the vapour's density 5.1454 kg/m3.
    const std::string steam = "type = 'properties'\nfluid = 'steam'";
    const OperatingPoint cool = point_of(steam, {{"pressure", "10 bar"}, {"temperature", "179.7 degC"}});
    CHECK(cool["density"] == within(5.1454, 2e-5));
    CHECK(status_of(cool) == "uncertain phase");
    CHECK(is_bad(point_of(steam, {{"pressure", "10 bar"}, {"temperature", "100 degC"}}).flags));
    const OperatingPoint saturated =
        point_of("type = 'properties'\nfluid = 'saturated_steam'", {{"pressure", "10 bar"}});
    CHECK(saturated["density"] == cool["density"]);
    CHECK(saturated["density"] ==
          within(point_of(steam, {{"pressure", "10 bar"}, {"temperature", "453.035633 K"}})["density"], 1e-8));
    CHECK(status_of(saturated) == "good");
    const auto at = [](const char* temperature) {
        return point_of("type = 'properties'\nfluid = 'saturated_steam'",
                        {{"pressure", "10 bar"}, {"temperature", temperature}});
    };
    CHECK(status_of(at("181 degC")) == "good");
    CHECK(status_of(at("300 degC")) == "uncertain phase");
    CHECK(is_bad(at("20 degC").flags));
}

TEST_CASE("a velocity meter is uncertain at a speed or in a fluid that it cannot measure") {
    const std::string vortex =
        "type = 'vortex'\nfluid = 'air'\npipe_diameter = '80 mm'\nbluff_width = '26 mm'\nstrouhal = 0.26";
    const auto at = [&](const char* frequency) {  // 10 Hz for each m/s
        return status_of(point_of(vortex, {{"frequency", frequency}, {"pressure", "1 bar"}, {"temperature", "293 K"}}));
    };
    CHECK(at("900 Hz") == "good");
    CHECK(at("1200 Hz") == "uncertain pressure_ratio");
    const std::string magnetic =
        "type = 'magnetic'\npipe_diameter = '0.1 m'\nflux_density = '0.01 T'\n";  // 1 mV for each m/s
    CHECK(status_of(point_of(magnetic, {{"voltage", "10 mV"}})) == "good");
    CHECK(status_of(point_of(magnetic, {{"voltage", "1 V"}})) == "uncertain limit");
}

TEST_CASE("steam in a magnetic meter, a hot rotameter and a tiny critical venturi are uncertain") {
    const auto magnetic = [](const char* temperature) {
        return status_of(
            point_of("type = 'magnetic'\nfluid = 'water'\npipe_diameter = '0.1 m'\nflux_density = '0.01 T'",
                     {{"voltage", "1 mV"}, {"pressure", "1 bar"}, {"temperature", temperature}}));
    };
    CHECK(magnetic("300 K") == "good");
    CHECK(magnetic("450 K") == "uncertain phase");
    const auto rotameter = [](const char* temperature) {
        return status_of(
            point_of("type = 'rotameter'\nfluid = 'air'\nfloat_density = '8000 kg/m3'\nscale_density = '1.2 kg/m3'",
                     {{"reading", "10 L/min"}, {"pressure", "1 bar"}, {"temperature", temperature}}));
    };
    CHECK(rotameter("400 K") == "good");
    CHECK(rotameter("800 K") == "uncertain temperature");
    const auto venturi = [](const std::string& throat) {  // Re is about 12,000 for each mm
        return status_of(
            point_of("type = 'cfv'\nfluid = 'air'\nbeta = 0.1\ndischarge = 0.99\nthroat_diameter = " + throat,
                     {{"pressure", "1 bar"}, {"temperature", "295 K"}}));
    };
    CHECK(venturi("'2 mm'") == "good");
    CHECK(venturi("'0.2 mm'") == "uncertain reynolds");
}

TEST_CASE("a critical venturi is uncertain where its gas is too far from ideal") {
    const std::string cfv = "type = 'cfv'\nfluid = 'air'\nthroat_diameter = '2 mm'\nbeta = 0.1\ndischarge = 0.99\n";
    const auto status = [&](const std::string& keys, const char* pressure) {
        return status_of(point_of(cfv + keys, {{"pressure", pressure}, {"temperature", "300 K"}}));
    };
    CHECK(status("", "5 bar") == "good");
    CHECK(status("", "20 bar") == "uncertain fluid_range");
    CHECK(status("properties = 'fluid'", "20 bar") == "good");
    CHECK(status("properties = 'fluid'", "60 bar") == "uncertain fluid_range");
}

TEST_CASE("a natural gas that is cold and dense is outside its model") {
    const std::string gas =
        "type = 'properties'\nfluid = 'g'\n[fluid.g]\ntype = 'gas'\n"
        "composition = { CH4 = 88.4, N2 = 0.2, CO2 = 1, C2H6 = 6, C3H8 = 2.6, nC4H10 = 1.8 }";
    CHECK(status_of(point_of(gas, {{"pressure", "8.13 MPa"}, {"temperature", "225.8 K"}})) == Has{"fluid_range"});
    CHECK(status_of(point_of(gas, {{"pressure", "6 MPa"}, {"temperature", "283 K"}})) == "good");
}

TEST_CASE("thermal growth is corrected if a material is named, and else flagged where it matters") {
    const std::string in_air = flange_plate + "fluid = 'air'\n";
    CHECK(status_of(point_of(in_air, gas_at("8 kPa", "110 kPa", "100 degC"))) == "good");
    CHECK(status_of(point_of(in_air, gas_at("8 kPa", "110 kPa", "600 degC"))) == "uncertain temperature");
    CHECK(status_of(point_of(in_air + "bore_material = 0\npipe_material = 0",
                             gas_at("8 kPa", "110 kPa", "600 degC"))) == "good");
    const OperatingPoint turbine = point_of("type = 'turbine'\nk_factor = '1 pulses/m3'\nbody_material = '10 ppm/K'",
                                            {{"frequency", "1 Hz"}, {"temperature", "120 degC"}});
    CHECK(turbine["volume_flow"] == within(1.001 * 1.001 * 1.001, 1e-14));
}

TEST_CASE("a downstream tap, a drain hole, a humidity ratio and a kinematic viscosity equal their plain forms") {
    const std::string in_air = flange_plate + "fluid = 'air'\n";
    CHECK(point_of(in_air + "pressure_tap = 'downstream'", gas_at("10 kPa", "90 kPa", "20 C"))["mass_flow"] ==
          point_of(in_air, gas_at("10 kPa", "100 kPa", "20 C"))["mass_flow"]);
    CHECK(point_of(flange_plate + "drain_hole = '5 mm'", water_at_10_kpa)["beta"] ==
          within(std::hypot(0.5, 0.05), 1e-15));
    CHECK(point_of("type = 'properties'\nfluid = 'air'",
                   {{"pressure", "1 bar"}, {"temperature", "30 C"}, {"humidity_ratio", "15 g/kg"}})["water_fraction"] ==
          within(0.02355, 1e-4));
    for (const char* name : {"kinematic_viscosity", "viscosity"}) {
        const std::string keys = flange_plate + "inputs." + name + " = '3 cSt'";
        CHECK(point_of(keys, {{"dp", "100 kPa"}, {"density", "850 kg/m3"}})["viscosity"] == within(2.55e-3, 1e-14));
    }
}

TEST_CASE("a nozzle with the standard's C has the standard's loss") {
    // From the library fluids 1.3.1.
    const std::string nozzle =
        "type = 'orifice'\nelement = 'long_radius_nozzle'\npipe_diameter = '100 mm'\nbore = '80 mm'\n";
    const Given given = {{"dp", "20 kPa"}, {"density", "998 kg/m3"}, {"viscosity", "1 cP"}};
    CHECK(point_of(nozzle, given)["pressure_loss"] == within(4456, 2e-4));
    CHECK(point_of(nozzle + "loss_equation = 'lecture'", given)["pressure_loss"] == within(5939, 2e-4));
}

TEST_CASE("a gauge's accuracy is a share of its own reading in calc too") {
    const std::string keys =
        "type = 'formula'\nuncertainty = '0 %'\nformulas.mass_flow = { expression = 'pressure', unit = 'kg/s' }\n"
        "inputs.pressure = { from = 'd.p', as = 'kPa', ambient = '100 kPa', accuracy = '1 %' }";
    for (const char* given : {"110 kPa", "110 kPaa", "10 kPag"}) {
        const OperatingPoint point = point_of(keys, {{"pressure", given}});
        CHECK(point["mass_flow"] == 110);
        CHECK(point["mass_flow_uncertainty"] == within(0.1, 1e-6));
    }
}

TEST_CASE("check warns of a filtered dp, and of a standard volume with no standard") {
    const std::string filter =
        "[meter.avg]\ntype = 'filter'\nwindow = '1 s'\ninputs.dp = { from = 'd.dp', as = 'Pa' }\n[meter.m]\n";
    const std::string inputs = "fluid = 'air'\ninputs = { dp = 'avg.dp', pressure = '1 bar', temperature = '20 C' }";
    CHECK(warnings_of(filter + flange_plate + inputs) == Has{"filter the flow of 'm' instead"});
    CHECK(warnings_of(filter + classic + inputs) == "");
    CHECK(warnings_of("[meter.avg]\ntype = 'filter'\nwindow = '1 s'\ninputs.i = { from = 'd.i', as = 'mA' "
                      "}\n[meter.m]\ntype = 'filter'\n"
                      "window = '1 s'\ninputs.p = { from = 'avg.i', scale = { from = ['4 mA', '20 mA'], to = ['0 Pa', "
                      "'9 Pa'] } }") == Has{"would hide a failure"});
    const auto controller = [](const std::string& unit) {
        return "[meter.m]\ntype = 'formula'\nfluid = 'nitrogen'\noutputs = ['mass_flow']\ninputs.q = { from = 'd.q', "
               "as = '" +
               unit + "' }\nformulas.standard_volume_flow = { expression = 'q', unit = '" + unit + "' }\n";
    };
    CHECK(warnings_of(controller("slpm")) == Has{"standard = {"});
    CHECK(warnings_of(controller("slpm") + "standard.temperature = '0 degC'") == "");
    CHECK(warnings_of(controller("ln/min")) == "");
}

TEST_CASE("no hint leads to a wrong number") {
    const auto hint_for = [](const std::string& keys) {
        return refusal([&] { cell_of("[meter.m]\n" + flange_plate + keys); });
    };
    CHECK(hint_for("inputs.downstream_pressure = 'd.p'") == Has{R"(pressure_tap = "downstream")"});
    CHECK(hint_for("inputs.standard_density = 'd.p'") == Has{"check that it means the same"});
    for (const char* unit : {"MMlb/h", "kscfm", "Mgal/d"})
        CHECK(refusal([&] { parse_unit(unit, std::nullopt); }).find("did you mean") == std::string::npos);
    CHECK(convert("1 MSCFD", "SCFD").number == within(1e3, 1e-14));
    CHECK(convert("1 MMSCFD", "SCFD").number == within(1e6, 1e-14));
    CHECK(convert("1 klb/h", "lb/h").number == within(1e3, 1e-14));
    CHECK(convert("1 ln/min", "NL/min").number == 1);
    CHECK(convert("1 \"H2O", "inH2O").number == 1);
    CHECK(convert("1 kg/cm2", "kPa").number == within(98.0665, 1e-14));
}

TEST_CASE("comparisons chain, and && and || stop early") {
    const auto value = [](const std::string& expression, const char* a) {
        return point_of(
            "type = 'formula'\ninputs.a = 'd.a'\nformulas.y = { unit = '1', expression = '" + expression + "' }",
            {{"a", a}})["y"];
    };
    CHECK(value("5 < a < 7", "3") == 0);
    CHECK(value("5 < a < 7", "6") == 1);
    CHECK(value("max(0, 9 >= a > 7 ? 10 : 20) + 1", "8") == 11);
    CHECK(value("a != 0 && 1 / a > 2", "0") == 0);
    CHECK(value("a == 0 || 1 / a > 2", "0") == 1);
    CHECK(value("a > 1 || a > 2 && a > 9", "5") == 1);
    CHECK(value("-a^2 + 2^a^2", "3") == 503);
}

TEST_CASE("a certificate's serial number and dates are read") {
    const std::string meter =
        "[meter.m]\ntype = 'turbine'\nk_factor = '1 pulses/L'\ninputs.frequency = 'd.f'\nserial = 'A-7'\n";
    const Cell cell = cell_of(meter + "date = 2024-02-29\ndue = '2025-02-28'");
    CHECK(cell_of(cell.text).meters[0].model->certificate.date == "2024-02-29");
    CHECK(refusal([&] { cell_of(meter + "due = '2025-02-29'"); }) == Has{"expected a date"});
}

}  // namespace
}  // namespace cellflow::testing
