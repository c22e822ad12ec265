#include "plugins/meters/exhaust/analysers.hpp"

#include <algorithm>

namespace cellflow::exhaust {
namespace {

/// In the order of Gas, and then NOx.
const std::vector<std::string> gas_names = {"co2", "co", "no", "no2", "thc", "ch4", "n2o", "nh3", "o2", "nox"};

std::vector<std::string> read_dried(Keys& keys) {
    if (!keys.has("dried")) {
        keys.table().warn(
            "every gas is taken as read wet, and a dry reading would be about 10 % too high; say which are dry with "
            "`dried`, or write dried = []");
        return {};
    }
    for (const Setting& name : keys["dried"].items()) name.choice(gas_names);
    return keys["dried"].texts();
}

}  // namespace

std::vector<Key> Analysers::keys() {
    return {{"dried", "list of gases", "", "the gases that are read behind the dryer"},
            {"no2_fraction", Quantity::dimensionless, "",
             "with the input `nox`: its share of NO2, such as 0.25 for diesel and 0 for stoichiometric engines"}};
}

std::vector<Variable> Analysers::inputs() {
    std::vector<Variable> declared;
    const auto add = [&](const std::string& name, const std::string& help) {
        const bool is_gas = std::ranges::count(gas_names, name) > 0;
        declared.push_back(
            {name, Quantity::dimensionless, help, Variable::by_mole | (is_gas ? Variable::analyser : 0U)});
    };
    add("co2", "as read, by mole; so are all that follow");
    add("co", "else 0");
    add("no", "else 0");
    add("no2", "else 0");
    add("nox", "in place of `no` and `no2`");
    add("thc", "for each carbon atom (C1); else 0");
    add("ch4", "as methane itself, or as read through the `cutter`");
    add("n2o", "gives `n2o_flow`");
    add("nh3", "gives `nh3_flow`");
    add("o2", "of raw exhaust; gives `lambda_o2`");
    add("intake_water", "in the intake air; or give a general humidity input");
    add("dryer_water", "what the dryer leaves");
    add("dilution_water", "in the dilution air; else as in the intake air");
    add("intake_co2", "in the dry intake air; else 375 ppm");
    add("dilution_co2", "in the dry dilution air; else as in the intake air");
    for (const std::string& gas : gas_names) {
        if (gas != "o2") add(gas + "_background", "in the dilution air, as its analyser reads it");
    }
    return declared;
}

void Analysers::bind_gas(Setup& setup, Gas gas, const std::string& name, const std::vector<std::string>& dried,
                         bool is_diluted) {
    Analyser& own = gases_[gas];
    own.reading = gas == co2 ? setup.input(name) : setup.optional_input(name);
    if (own.reading && is_diluted) own.background = setup.optional_input(name + "_background");
    const auto is_listed = [&](const std::string& each) { return std::ranges::count(dried, each) > 0; };
    const bool is_of_nox = gas == no || gas == no2;
    own.is_dried =
        own.reading && (is_listed(name) || (is_of_nox && is_listed("nox")) || (name == "nox" && is_listed("no")));
}

Analysers::Analysers(Setup& setup, bool is_diluted)
    : intake_water_(setup), intake_co2_(setup.optional_input("intake_co2")) {
    Keys& keys = setup.keys();
    const std::vector<std::string> dried = read_dried(keys);
    const bool has_total_nox = setup.is_bound("nox");
    for (const Gas gas : {co2, co, no, no2, thc, ch4, n2o, nh3})
        bind_gas(setup, gas, has_total_nox && (gas == no || gas == no2) ? "nox" : gas_names[gas], dried, is_diluted);
    if (!is_diluted) bind_gas(setup, o2, gas_names[o2], dried, false);
    if (has_total_nox) {
        gases_[no2].share = keys.value("no2_fraction");
        gases_[no].share = 1 - gases_[no2].share;
        if (gases_[no2].share < 0 || gases_[no2].share > 1) keys["no2_fraction"].reject("must lie between 0 and 1");
        if (setup.is_bound("no") || setup.is_bound("no2"))
            keys["inputs"].reject("give either `nox`, or `no` and `no2`");
    } else if (has(no) != has(no2)) {
        keys["inputs"].warn("NOx needs both `no` and `no2`, and the other is taken as 0; bind a total as `nox`");
    }
    if (std::ranges::any_of(gases_, &Analyser::is_dried) || setup.is_bound("dryer_water"))
        dryer_water_ = setup.input("dryer_water");
    if (is_diluted) dilution_water_ = setup.optional_input("dilution_water");
    if (is_diluted) dilution_co2_ = setup.optional_input("dilution_co2");
    if (is_diluted && !dilution_water_) setup.describe("dilution air", "as humid as the intake air");
}

Readings Analysers::read(Block& rows, std::size_t row) const {
    const auto value_or = [&](const std::optional<Slot>& slot, double otherwise) {
        return slot ? rows[*slot][row] : otherwise;
    };
    const double intake_water = rows[intake_water_.slot()][row];
    const double intake_co2 = value_or(intake_co2_, 375e-6);
    const double dryer_water = value_or(dryer_water_, 0);
    Readings readings{
        .intake = Air::of(intake_water, intake_co2),
        .dilution = Air::of(value_or(dilution_water_, intake_water), value_or(dilution_co2_, intake_co2))};
    bool is_possible = true;
    for (std::size_t gas = 0; gas < analyser_count; ++gas) {
        const double fraction = gases_[gas].share * value_or(gases_[gas].reading, 0);
        is_possible &= fraction > -0.02 && fraction < 0.5;
        if (gas >= gas_count) continue;
        readings.gases[gas] = fraction;
        readings.most_water[gas] = most_water(gases_[gas], rows, row);
    }
    for (const double water : {intake_water, readings.dilution.water, dryer_water})
        is_possible &= water >= 0 && water < 0.3;
    for (const Air& air : {readings.intake, readings.dilution}) is_possible &= air.co2 >= 0 && air.co2 < 0.02;
    rows.flags()[row] |= flag_if(!is_possible, flag::invalid);
    return readings;
}

}  // namespace cellflow::exhaust
