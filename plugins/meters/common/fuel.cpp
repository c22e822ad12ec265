#include "plugins/meters/common/fuel.hpp"

#include <fmt/format.h>

#include <cmath>
#include <numeric>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "conversions/text.hpp"

namespace cellflow {
namespace {

struct NamedFuel {
    std::string_view name;
    Fuel fuel;
};

/// The defaults of Table 1 of 40 CFR 1065.655, in its edition of 2015.
constexpr NamedFuel named_fuels[] = {
    {"diesel", {1.80}},    {"diesel_1", {1.93}},          {"gasoline", {1.85}},  {"e10", {1.92, 0.03}},
    {"e15", {1.95, 0.05}}, {"e85", {2.73, 0.38}},         {"ethanol", {3, 0.5}}, {"methanol", {4, 1}},
    {"lpg", {2.64}},       {"natural_gas", {3.78, 0.016}}};

/// Reads pure numbers that are not negative. The first `required` of them must be given; the others are otherwise 0.
std::vector<double> read_shares(const Setting& table, const std::vector<std::string>& names, std::size_t required) {
    std::vector<Key> declared;
    declared.reserve(names.size());
    for (const std::string& name : names)
        declared.push_back({name, Quantity::dimensionless, declared.size() < required ? "" : "0", "of the fuel"});
    Keys keys(table, declared);
    std::vector<double> shares;
    for (const std::string& name : names) {
        if (shares.emplace_back(keys.value(name)) < 0) keys[name].reject("cannot be negative");
    }
    return shares;
}

/// The moles of carbon, hydrogen, oxygen, sulfur and nitrogen atoms in a kilogram.
std::vector<double> atoms_by_mass(const Setting& table) {
    const std::vector<double> shares = read_shares(table, {"carbon", "hydrogen", "oxygen", "sulfur", "nitrogen"}, 2);
    const double sum = std::accumulate(shares.begin(), shares.end(), 0.0);
    if (std::abs(sum - 1) > 0.005 + 1e-12)
        table.reject(fmt::format("the mass fractions sum to {:.6g}, and must sum to 1 within 0.005", sum));
    return {shares[0] / cfr1065::carbon, shares[1] / cfr1065::hydrogen, shares[2] / cfr1065::oxygen,
            shares[3] / cfr1065::sulfur, shares[4] / cfr1065::nitrogen};
}

/// Equations 1065.655-20 to -23.
Fuel fuel_by_mass(const Setting& table) {
    const std::vector<double> atoms = atoms_by_mass(table);
    return {atoms[1] / atoms[0], atoms[2] / atoms[0], atoms[3] / atoms[0], atoms[4] / atoms[0]};
}

bool is_hydrogen(const Setting& setting) { return setting.is_text() && same_name(setting.text(), "hydrogen"); }

bool has_no_carbon(const Setting& setting) {
    const Node* carbon = setting.is_table() ? setting.node()->find("carbon") : nullptr;
    return is_hydrogen(setting) ||
           (carbon != nullptr && setting.child(carbon, "carbon").value(Quantity::dimensionless) == 0);
}

void describe_fuel(Setup& setup, const Fuel& fuel) {
    setup.describe("fuel", fmt::format("alpha {:.6g}, beta {:.6g}, gamma {:.6g}, delta {:.6g}; carbon {:.6g} by mass; "
                                       "stoichiometric air-fuel ratio {:.6g}{}",
                                       fuel.alpha, fuel.beta, fuel.gamma, fuel.delta, fuel.carbon_fraction(),
                                       fuel.stoichiometric_ratio(),
                                       setup.keys()["fuel"].is_text() ? "; a default of 40 CFR 1065.655 (2015)" : ""));
}

Fuel fuel_in(const Setting& setting) {
    if (setting.is_table() && setting.node()->find("carbon") != nullptr) return fuel_by_mass(setting);
    if (setting.is_table()) {
        const std::vector<double> ratios = read_shares(setting, {"alpha", "beta", "gamma", "delta"}, 1);
        return {ratios[0], ratios[1], ratios[2], ratios[3]};
    }
    const auto index = find_named(std::span(named_fuels), setting.text());
    if (!index) setting.choice(names_of(named_fuels));
    return named_fuels[index.value_or(0)].fuel;
}

}  // namespace

Key fuel_key() {
    static const std::string form = "`" + joined(names_of(named_fuels), "`, `") + "`, or a table";
    return {"fuel", form.c_str(), "",
            "a name; the atomic ratios `alpha`, `beta`, `gamma`, `delta`; or the mass fractions `carbon`, `hydrogen`, "
            "`oxygen`, `sulfur`, `nitrogen`"};
}

Fuel read_fuel(Setup& setup) {
    const Setting setting = setup.keys()["fuel"];
    const Fuel fuel = is_hydrogen(setting) ? Fuel{HUGE_VAL} : fuel_in(setting);
    if (fuel.alpha > 6 || fuel.oxygen_demand() <= 0)
        setting.reject(
            "this is no carbon-based fuel; the hydrogen-based balance of 40 CFR 1065.656 is not implemented");
    describe_fuel(setup, fuel);
    return fuel;
}

FuelFigures read_any_fuel(Setup& setup) {
    const Setting setting = setup.keys()["fuel"];
    FuelFigures figures;
    if (has_no_carbon(setting)) {
        const std::vector<double> atoms =
            is_hydrogen(setting) ? std::vector<double>{0, 1 / cfr1065::hydrogen, 0, 0, 0} : atoms_by_mass(setting);
        figures.stoichiometric_ratio = (atoms[1] / 4 - atoms[2] / 2 + atoms[3]) / 0.209445 * cfr1065::dry_air;
        setup.describe("fuel",
                       fmt::format("no carbon; stoichiometric air-fuel ratio {:.6g}", figures.stoichiometric_ratio));
    } else {
        const Fuel fuel = fuel_in(setting);
        describe_fuel(setup, fuel);
        figures = {fuel.carbon_fraction(), fuel.stoichiometric_ratio()};
    }
    if (figures.stoichiometric_ratio <= 0) setting.reject("this fuel needs no oxygen, so it cannot burn");
    return figures;
}

Variable fuel_density_input() {
    return {"fuel_density", Quantity::density, "at the fuel meter; with this, `fuel_flow` is a volume flow",
            Variable::positive};
}

}  // namespace cellflow
