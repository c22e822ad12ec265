#include "plugins/meters/exhaust/gas_flows.hpp"

#include <map>
#include <string>

namespace cellflow::exhaust {
namespace {

using Terms = std::vector<std::pair<Gas, double>>;

/// CH4 and NMHC by 1065.660. With the readings T and C, these solve T = NMHC + RF·CH4 and C = e·NMHC + m·CH4. Methane
/// that is read directly has m = 1 and e = 0.
void add_hydrocarbons(Keys& keys, bool has_thc, std::map<std::string_view, Terms>& terms) {
    double methane = 1;
    double ethane = 0;
    if (keys.has("cutter")) {
        Keys cutter(keys["cutter"], {{"methane", Quantity::dimensionless, "", "the share that passes"},
                                     {"ethane", Quantity::dimensionless, "", "the share that passes"}});
        methane = cutter.value("methane");
        ethane = cutter.value("ethane");
        if (methane < 0.5 || methane > 1.5 || ethane < 0 || ethane > 0.3)
            keys["cutter"].reject("these are the shares that pass, such as { methane = 0.99, ethane = 0.02 }");
        if (!has_thc) keys["cutter"].reject("needs the input `thc` too");
    }
    terms["ch4"] = {{ch4, 1}};
    if (!has_thc) return;
    const double response = keys["ch4_response"].plausible(Quantity::dimensionless, {0.5, 1.5}, "1.05");
    const double determinant = methane - ethane * response;
    terms["ch4"] = {{ch4, 1 / determinant}, {thc, -ethane / determinant}};
    terms["nmhc"] = {{thc, methane / determinant}, {ch4, -response / determinant}};
}

}  // namespace

std::vector<Key> GasFlows::keys() {
    return {{"nox_correction", one_of({"none", "compression_ignition", "spark_ignition"}), "none",
             "for the intake air's humidity, by 1065.670"},
            {"ch4_response", Quantity::dimensionless, "1", "of the THC analyser to methane"},
            {"cutter", "table of `methane` and `ethane`", "",
             "if `ch4` is read through a cutter: the share of each that passes"}};
}

std::vector<Variable> GasFlows::outputs() {
    std::vector<Variable> declared;
    for (const Emission& gas : emission_gases)
        declared.push_back({std::string(gas.name) + "_flow", Quantity::mass_flow, std::string(gas.help),
                            Variable::main | Variable::in_summaries});
    return declared;
}

GasFlows::GasFlows(Setup& setup, const Analysers& analysers)
    : correction_(setup.keys().choice<NoxCorrection>("nox_correction")) {
    std::map<std::string_view, Terms> terms;
    for (const auto& [name, gas] :
         {std::pair("co2", co2), {"co", co}, {"nox", no}, {"nox", no2}, {"thc", thc}, {"n2o", n2o}, {"nh3", nh3}}) {
        if (analysers.has(gas)) terms[name].emplace_back(gas, 1);
    }
    if (analysers.has(thc)) terms["nmhc"] = {{thc, largest_nmhc_share}};
    if (analysers.has(ch4)) add_hydrocarbons(setup.keys(), analysers.has(thc), terms);
    std::vector<Variable> declared = outputs();
    for (std::size_t k = 0; k < declared.size(); ++k) {
        const Emission& gas = emission_gases[k];
        if (gas.name == "nmhc" && !analysers.has(ch4)) declared[k].traits = Variable::in_summaries;
        if (terms.contains(gas.name))
            flows_.push_back({setup.output(declared[k]), gas.molar_mass, terms[gas.name], gas.name == "nox"});
    }
    if (!terms.contains("nox")) return;
    setup.describe("NOx", correction_ == NoxCorrection::none ? "as NO2, not corrected for humidity"
                                                             : "as NO2, corrected for humidity by 1065.670");
}

void GasFlows::write(Block& rows, std::size_t row, const AnalyserValues& moles, double intake_water) const {
    // 1065.670
    const double humidity_factor = correction_ == NoxCorrection::compression_ignition ? 9.953 * intake_water + 0.832
                                   : correction_ == NoxCorrection::spark_ignition     ? 18.840 * intake_water + 0.68094
                                                                                      : 1;
    for (const Flow& flow : flows_) {
        double sum = -0.0;
        for (const auto& [gas, weight] : flow.terms) sum += weight * moles[gas];
        rows[flow.slot][row] = sum * flow.molar_mass * (flow.is_nox ? humidity_factor : 1);
    }
}

}  // namespace cellflow::exhaust
