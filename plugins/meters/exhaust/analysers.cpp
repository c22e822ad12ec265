#include "plugins/meters/exhaust/analysers.hpp"

#include <algorithm>

namespace cellflow::exhaust {
namespace {

const std::vector<std::string> gas_names = {"co2", "co", "no", "no2", "thc", "nox"};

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
    add("intake_water", "in the intake air");
    add("dryer_water", "what the dryer leaves");
    add("dilution_water", "in the dilution air; else as in the intake air");
    add("intake_co2", "in the dry intake air; else 375 ppm");
    add("dilution_co2", "in the dry dilution air; else as in the intake air");
    for (const std::string& gas : gas_names) add(gas + "_background", "in the dilution air, as its analyser reads it");
    return declared;
}

void Analysers::bind_gas(Setup& setup, Gas gas, const std::string& name, const std::vector<std::string>& dried,
                         bool is_diluted) {
    gases_[gas] = gas == co2 ? setup.input(name) : setup.optional_input(name);
    if (gases_[gas] && is_diluted) backgrounds_[gas] = setup.optional_input(name + "_background");
    const auto is_listed = [&](const std::string& each) { return std::ranges::count(dried, each) > 0; };
    const bool is_of_nox = gas == no || gas == no2;
    is_dried_[gas] =
        gases_[gas] && (is_listed(name) || (is_of_nox && is_listed("nox")) || (name == "nox" && is_listed("no")));
}

Analysers::Analysers(Setup& setup, bool is_diluted)
    : intake_water_(setup.input("intake_water")), intake_co2_(setup.optional_input("intake_co2")) {
    Keys& keys = setup.keys();
    const std::vector<std::string> dried = read_dried(keys);
    const bool has_total_nox = setup.is_bound("nox");
    for (const Gas gas : {co2, co, no, no2, thc})
        bind_gas(setup, gas, has_total_nox && (gas == no || gas == no2) ? "nox" : gas_names[gas], dried, is_diluted);
    if (has_total_nox) {
        shares_[no2] = keys.value("no2_fraction");
        shares_[no] = 1 - shares_[no2];
        if (shares_[no2] < 0 || shares_[no2] > 1) keys["no2_fraction"].reject("must lie between 0 and 1");
        if (setup.is_bound("no") || setup.is_bound("no2"))
            keys["inputs"].reject("give either `nox`, or `no` and `no2`");
    } else if (has(no) != has(no2)) {
        keys["inputs"].warn("NOx needs both `no` and `no2`, and the other is taken as 0; bind a total as `nox`");
    }
    if (std::ranges::count(is_dried_, true) > 0 || setup.is_bound("dryer_water"))
        dryer_water_ = setup.input("dryer_water");
    if (is_diluted) dilution_water_ = setup.optional_input("dilution_water");
    if (is_diluted) dilution_co2_ = setup.optional_input("dilution_co2");
    if (is_diluted && !dilution_water_) setup.describe("dilution air", "as humid as the intake air");
}

Readings Analysers::read(Block& rows, std::size_t row) const {
    const auto value_or = [&](const std::optional<Slot>& slot, double otherwise) {
        return slot ? rows[*slot][row] : otherwise;
    };
    const double intake_water = rows[intake_water_][row];
    const double intake_co2 = value_or(intake_co2_, 375e-6);
    const double dryer_water = value_or(dryer_water_, 0);
    Readings readings{
        .intake = Air::of(intake_water, intake_co2),
        .dilution = Air::of(value_or(dilution_water_, intake_water), value_or(dilution_co2_, intake_co2))};
    bool is_possible = true;
    for (std::size_t gas = 0; gas < gas_count; ++gas) {
        readings.gases[gas] = shares_[gas] * value_or(gases_[gas], 0);
        readings.most_water[gas] = is_dried_[gas] ? dryer_water : 1;
        is_possible &= readings.gases[gas] > -0.02 && readings.gases[gas] < 0.5;
    }
    for (const double water : {intake_water, readings.dilution.water, dryer_water})
        is_possible &= water >= 0 && water < 0.3;
    for (const Air& air : {readings.intake, readings.dilution}) is_possible &= air.co2 >= 0 && air.co2 < 0.02;
    rows.flags()[row] |= flag_if(!is_possible, flag::invalid);
    return readings;
}

double Analysers::background(Gas gas, const Block& rows, std::size_t row, const Readings& read) const {
    if (!backgrounds_[gas]) return 0;
    const double water = read.dilution.water;
    return dry_fraction(shares_[gas] * rows[*backgrounds_[gas]][row], read.most_water[gas], water) * (1 - water);
}

}  // namespace cellflow::exhaust
