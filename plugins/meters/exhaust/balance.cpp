#include "plugins/meters/exhaust/balance.hpp"

#include <cmath>

#include "conversions/elementary.hpp"

namespace cellflow::exhaust {
namespace {

/// A round is a long chain of divisions. With several vectors of rows, the processor works on one while another waits.
constexpr std::size_t lane_count = 32;
constexpr std::size_t widest_vector = 8;

/// Some rows, field by field, so that the compiler can compute them together.
struct Lanes {
    using Column = std::array<double, lane_count>;

    std::size_t vectors = 0;  ///< how many of the widest vectors hold rows
    ForEachGas<Column> gases{};
    ForEachGas<Column> most_water{};
    Column intake_water{}, intake_co2{}, intake_oxygen{}, dilution_water{}, dilution_co2{};
    Column water{}, dilution{}, intake_dry{};
    Column change{};  ///< in the last round that was kept
};

constexpr double tolerance = 1e-14;

/// A lane that has converged keeps its values. This is a function of its own, because GCC does not vectorise a loop
/// that declares structs in its own body.
void substitute_lane(Lanes& lanes, std::size_t i, const Fuel& fuel) {
    const auto of_gases = [i](const ForEachGas<Lanes::Column>& all) {
        return ForEachGas<double>{all[0][i], all[1][i], all[2][i], all[3][i], all[4][i]};
    };
    const Balance last{lanes.water[i], lanes.dilution[i], lanes.intake_dry[i]};
    const double last_change = lanes.change[i];
    const Balance next = next_round(last,
                                    {of_gases(lanes.gases),
                                     of_gases(lanes.most_water),
                                     {lanes.intake_water[i], lanes.intake_co2[i], lanes.intake_oxygen[i]},
                                     {lanes.dilution_water[i], lanes.dilution_co2[i]}},
                                    fuel);
    const double change = std::abs(next.water - last.water) + std::abs(next.dilution - last.dilution) +
                          std::abs(next.intake_dry - last.intake_dry);
    const bool goes_on = last_change > tolerance;
    lanes.water[i] = goes_on ? next.water : last.water;
    lanes.dilution[i] = goes_on ? next.dilution : last.dilution;
    lanes.intake_dry[i] = goes_on ? next.intake_dry : last.intake_dry;
    lanes.change[i] = goes_on ? change : last_change;
}

/// Returns whether any lane has not converged.
CELLFLOW_VECTORISED bool substitute(Lanes& lanes, const Fuel fuel) {
    const std::size_t count = lanes.vectors * widest_vector;
#pragma omp simd
    for (std::size_t i = 0; i < count; ++i) substitute_lane(lanes, i, fuel);
    return std::ranges::any_of(lanes.change, [](double change) { return change > tolerance; });
}

/// The start is the one that the regulation suggests.
Lanes lanes_of(std::span<const Readings> readings) {
    Lanes lanes{(readings.size() + widest_vector - 1) / widest_vector};
    for (std::size_t i = 0; i < readings.size(); ++i) {
        const Readings& read = readings[i];
        for (std::size_t gas = 0; gas < gas_count; ++gas) {
            lanes.gases[gas][i] = read.gases[gas];
            lanes.most_water[gas][i] = read.most_water[gas];
        }
        lanes.intake_water[i] = read.intake.water;
        lanes.intake_co2[i] = read.intake.co2;
        lanes.intake_oxygen[i] = read.intake.oxygen;
        lanes.dilution_water[i] = read.dilution.water;
        lanes.dilution_co2[i] = read.dilution.co2;
        lanes.water[i] = 2 * read.intake.water;
        lanes.dilution[i] = 0.8;
        lanes.change[i] = 1;
    }
    return lanes;
}

}  // namespace

void solve_balances(std::span<const Readings> readings, const Fuel& fuel, std::span<Balance> balances) {
    constexpr int most_rounds = 200;
    for (std::size_t first = 0; first < readings.size(); first += lane_count) {
        const std::span<const Readings> some = readings.subspan(first, std::min(lane_count, readings.size() - first));
        Lanes lanes = lanes_of(some);
        for (int round = 0; round < most_rounds && substitute(lanes, fuel);) ++round;
        for (std::size_t i = 0; i < some.size(); ++i) {
            const double water = lanes.change[i] <= tolerance ? lanes.water[i] : no_value;
            balances[first + i] = next_round({water, lanes.dilution[i], lanes.intake_dry[i]}, some[i], fuel);
        }
    }
}

}  // namespace cellflow::exhaust
