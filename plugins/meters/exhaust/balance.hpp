#pragma once

#include <algorithm>
#include <array>
#include <span>

#include "plugins/meters/common/fuel.hpp"

/// The chemical balance of 40 CFR 1065.655(c). All values are in mol/mol. Numbers such as -9 name its equations.
namespace cellflow::exhaust {

/// What analysers read. Only the first `gas_count` enter the balance.
enum Gas : std::size_t { co2, co, no, no2, thc, ch4, n2o, nh3, o2, analyser_count };
inline constexpr std::size_t gas_count = thc + 1;

template <typename Value>
using ForEachGas = std::array<Value, gas_count>;

/// Intake air or dilution air.
struct Air {
    double water = 0;
    double co2 = 0;
    double oxygen = 0;

    /// -9 to -13
    static Air of(double water, double dry_co2) {
        return {water, dry_co2 * (1 - water), (0.209820 - dry_co2) * (1 - water)};
    }

    double molar_mass() const { return cfr1065::dry_air * (1 - water) + cfr1065::water * water; }
};

struct Readings {
    ForEachGas<double> gases{};
    /// The most water that each analyser can see: what its dryer leaves, or 1 if it has none.
    ForEachGas<double> most_water{};
    Air intake;
    Air dilution;
};

/// A name that ends in `_dry` is for one mole of dry sample.
struct Balance {
    double water = 0;
    double dilution = 0;    ///< dilution air and excess air
    double intake_dry = 0;  ///< the intake air that the products needed
    double carbon_dry = 0;  ///< from the fuel
    double raw_dry = 0;     ///< exhaust with neither dilution air nor excess air
    double dilution_dry = 0;
    double hydrogen_dry = 0;
};

/// -14 to -18, and 1065.659(b): a dryer cannot leave more water than the sample has.
inline double dry_fraction(double reading, double most_water, double water) {
    return reading / (1 - std::min(most_water, water));
}

/// One round of substitution. Equation -4 divides by zero when a motored engine's CO2 falls to that of the air. So -5
/// is put into it, which gives the same solution with no pole.
inline Balance next_round(const Balance& last, const Readings& read, const Fuel& fuel) {
    constexpr double water_gas_constant = 3.5;
    const auto dry = [&](Gas gas) { return dry_fraction(read.gases[gas], read.most_water[gas], last.water); };
    const double co2_dry = dry(co2);
    const double co_dry = dry(co);
    const double no2_dry = dry(no2);
    const double thc_dry = dry(thc);

    Balance next;
    next.dilution_dry = last.dilution / (1 - last.water);  // -6
    const double own_co2 = co2_dry - read.dilution.co2 * next.dilution_dry;
    next.carbon_dry = own_co2 + co_dry + thc_dry - read.intake.co2 * last.intake_dry;  // -3
    const double burnt = next.carbon_dry - thc_dry;
    const double own_hydrogen = std::max(0.0, fuel.alpha / 2 * burnt + read.intake.water * last.intake_dry);
    const double hydrogen = co_dry * own_hydrogen / (water_gas_constant * std::max(0.0, own_co2) + co_dry);
    next.hydrogen_dry = co_dry > 0 ? hydrogen : 0;  // -4
    next.intake_dry = (2 * fuel.oxygen_demand() * burnt - (co_dry - dry(no) - 2 * no2_dry + next.hydrogen_dry)) /
                      (2 * read.intake.oxygen);  // -7
    next.raw_dry =
        ((fuel.alpha / 2 + fuel.beta + fuel.delta) * burnt + 2 * thc_dry + co_dry - no2_dry + next.hydrogen_dry) / 2 +
        next.intake_dry;  // -8
    const double water_dry = fuel.alpha / 2 * burnt + read.dilution.water * next.dilution_dry +
                             read.intake.water * next.intake_dry - next.hydrogen_dry;  // -5
    next.water = water_dry / (1 + water_dry);                                          // -2
    next.dilution = 1 - next.raw_dry * (1 - next.water);                               // -1
    return next;
}

/// Substitutes until only rounding changes the result. The regulation stops at 1 %, which leaves errors of up to 4e-4.
/// A row that does not converge gets NaN. No row's result depends on another row.
void solve_balances(std::span<const Readings> readings, const Fuel& fuel, std::span<Balance> balances);

}  // namespace cellflow::exhaust
