#include <cmath>
#include <memory>
#include <numbers>
#include <optional>
#include <utility>

#include "conversions/constants.hpp"
#include "plugins/meters/common/fuel.hpp"

namespace cellflow::engine {
namespace {

constexpr double turn = 2 * std::numbers::pi;

/// A ratio has no value unless its divisor is positive.
double ratio(double dividend, double divisor) { return divisor > 0 ? dividend / divisor : no_value; }

class EngineResults final : public Meter {
public:
    explicit EngineResults(Setup& setup)
        : speed_(setup.input("speed")),
          torque_(setup.input("torque")),
          fuel_flow_(setup.optional_input("fuel_flow")),
          power_(setup.output("power")) {
        Keys& keys = setup.keys();
        setup.gated_total("work", power_, torque_);
        setup.describe("work", "without motoring, after 40 CFR 1065.650(d)");
        const std::optional<double> peak = keys.optional_positive("peak_power");
        if (peak) setup.constant_output("peak_power", *peak);
        // A controller marks a value that is not available with a code, which reads as a huge speed or torque.
        if (peak) most_power_ = 1.5 * *peak;
        unchecked_power_ = setup.scratch();
        if (peak) setup.limit(unchecked_power_, {"power", {-most_power_, most_power_}, flag::invalid, Quantity::power});
        if (keys.has("fuel") || fuel_flow_) fuel_ = read_any_fuel(setup);
        if (keys.has("displacement")) read_displacement(setup);
        if (fuel_flow_) {
            bsfc_ = setup.output("bsfc");
            fuel_used_ = setup.output("fuel_consumption");
            fuel_carbon_ = setup.output("fuel_carbon_flow");
            air_flow_ = setup.optional_input("air_flow");
            setup.mean_from_totals(bsfc_, fuel_used_, power_);
        }
        if (fuel_flow_ && air_flow_) {
            air_fuel_ratio_ = setup.output("air_fuel_ratio");
            lambda_ = setup.output("lambda");
            air_needed_ = setup.scratch();
            fuel_with_air_ = setup.scratch();
            setup.mean_from_totals(air_fuel_ratio_, *air_flow_, fuel_with_air_);
            setup.mean_from_totals(lambda_, *air_flow_, air_needed_);
        }
        if (fuel_flow_ || air_flow_) declare_dependencies(setup);
    }

    void compute(Block& rows) const override {
        for (std::size_t i = 0; i < rows.size(); ++i) {
            const double product = rows[unchecked_power_][i] = turn * rows[speed_][i] * rows[torque_][i];
            const double power = rows[power_][i] = std::abs(product) > most_power_ ? no_value : product;
            if (bmep_) rows[*bmep_][i] = turn * rows[torque_][i] / volume_per_turn_;
            if (efficiency_)
                rows[*efficiency_][i] =
                    ratio(rows[*air_flow_][i], charge_density(rows, i) * volume_per_turn_ * rows[speed_][i]);
            if (!fuel_flow_) continue;
            const double fuel = rows[fuel_used_][i] = rows[*fuel_flow_][i];
            rows[fuel_carbon_][i] = fuel * fuel_.carbon_fraction;
            rows[bsfc_][i] = ratio(fuel, power);
            if (!air_flow_) continue;
            rows[fuel_with_air_][i] = fuel;
            rows[air_needed_][i] = fuel * fuel_.stoichiometric_ratio;
            rows[air_fuel_ratio_][i] = ratio(rows[*air_flow_][i], fuel);
            rows[lambda_][i] = rows[air_fuel_ratio_][i] / fuel_.stoichiometric_ratio;
        }
    }

private:
    void declare_dependencies(Setup& setup) const {
        for (const Slot slot : {power_, torque_, bmep_.value_or(power_)}) setup.needs_only(slot, {"speed", "torque"});
        if (efficiency_)
            setup.needs_only(*efficiency_, {"speed", "torque", "air_flow", "density", "pressure", "temperature"});
        if (!fuel_flow_) return;
        for (const Slot slot : {bsfc_, fuel_used_, fuel_carbon_})
            setup.needs_only(slot, {"speed", "torque", "fuel_flow", "fuel_density"});
    }

    void read_displacement(Setup& setup) {
        const int strokes = setup.keys()["strokes"].count();
        if (strokes != 2 && strokes != 4) setup.keys()["strokes"].reject("must be 2 or 4");
        volume_per_turn_ = setup.keys().positive("displacement") * 2 / strokes;
        bmep_ = setup.output("bmep");
        if (!setup.is_bound("air_flow")) return;
        density_ = setup.optional_input("density");
        if (!density_ && !setup.is_bound("pressure") && !setup.is_bound("temperature")) return;
        if (!density_) state_ = {setup.input("pressure"), setup.input("temperature")};
        if (!density_)
            setup.limit(state_.second, {"temperature", {200, 600}, flag::temperature, Quantity::temperature});
        air_flow_ = setup.input("air_flow");
        efficiency_ = setup.output("volumetric_efficiency");
    }

    double charge_density(const Block& rows, std::size_t i) const {
        return density_ ? rows[*density_][i]
                        : rows[state_.first][i] * cfr1065::dry_air / (constants::gas_constant * rows[state_.second][i]);
    }

    Slot speed_, torque_;
    std::optional<Slot> fuel_flow_, air_flow_, density_;
    std::pair<Slot, Slot> state_;  ///< the pressure and the temperature
    FuelFigures fuel_;
    double volume_per_turn_ = 0;
    double most_power_ = HUGE_VAL;
    Slot unchecked_power_, power_, bsfc_, fuel_used_, fuel_carbon_, air_fuel_ratio_, lambda_;
    Slot fuel_with_air_, air_needed_;  ///< unlike `fuel_used_`, these are left out wherever the air flow is bad
    std::optional<Slot> bmep_, efficiency_;
};

}  // namespace

MeterType type() {
    using enum Quantity;
    constexpr unsigned main_ratio = Variable::main | Variable::may_be_undefined;
    return {.name = "engine",
            .summary = "Power, work, BMEP, air-fuel ratio, BSFC and volumetric efficiency",
            .keys = {fuel_key(),
                     {"displacement", volume, "", "the swept volume of all cylinders"},
                     {"strokes", "2 or 4", "4", "of one cycle"},
                     {"peak_power", power, "",
                      "the peak of the engine's map; over 1.5 times this, a row is bad. It also gives the carbon "
                      "balance its absolute limits"}},
            .inputs = {{"speed", frequency, "of the crankshaft"},
                       {"torque", torque, "at the shaft; negative while motoring"},
                       {"air_flow", mass_flow, "of the intake air, without its water"},
                       {"fuel_flow", mass_flow, "all the fuel that the engine burns"},
                       fuel_density_input()},
            .outputs = {{"power", power, "negative while motoring", Variable::main | Variable::in_summaries},
                        {"work", energy, "the total of the power, without motoring", Variable::main},
                        {"bmep", pressure_difference, "needs `displacement`", Variable::main},
                        {"air_fuel_ratio", dimensionless, "dry air over fuel; needs `air_flow` and `fuel_flow`",
                         main_ratio},
                        {"lambda", dimensionless, "that ratio over the stoichiometric one", main_ratio},
                        {"bsfc", specific_consumption, "fuel over power; needs `fuel_flow`", main_ratio},
                        {"volumetric_efficiency", dimensionless,
                         "needs `displacement`, `air_flow`, and `pressure` and `temperature` or else `density`",
                         main_ratio},
                        {"fuel_consumption", mass_flow, "the fuel flow", Variable::in_summaries},
                        {"fuel_carbon_flow", mass_flow, "the carbon in it", Variable::in_summaries},
                        {"peak_power", power, "as given", Variable::in_summaries}},
            .build = [](Setup& setup) -> std::unique_ptr<Meter> { return std::make_unique<EngineResults>(setup); }};
}

}  // namespace cellflow::engine
