// The fluids whose properties the user gives.

#include <utility>

#include "conversions/constants.hpp"
#include "conversions/error.hpp"
#include "conversions/fluids/block_fluid.hpp"
#include "conversions/fluids/catalogue.hpp"

namespace cellflow {
namespace fluids {
namespace {

void require_above_zero(double value, std::string_view what) {
    if (!is_positive(value)) refuse("{} must be above zero and finite, but is {}", what, value);
}

void require_above_zero(const LiquidProperty& property, std::string_view what) {
    const auto* table = std::get_if<Table>(&property);
    if (table == nullptr) return require_above_zero(std::get<double>(property), what);
    for (const Point& point : table->points()) require_above_zero(point.y, what);
}

class ConstantGas final : public BlockFluid {
public:
    explicit ConstantGas(const GasConstants& gas)
        : BlockFluid({.description = "a gas of constant compressibility: ρ = pM/(ZRT)",
                      .has_viscosity = gas.viscosity.has_value(),
                      .has_isentropic_exponent = gas.isentropic_exponent.has_value()}),
          gas_(gas) {}

private:
    void evaluate_block(const StateBlock& state, const Wanted& wanted, PropertyBlock& result) const override {
        const double scale = gas_.molar_mass / (gas_.compressibility * constants::gas_constant);
        result.density = each([scale](double p, double t) { return scale * p / t; }, state.pressure, state.temperature);
        result.compressibility = filled(gas_.compressibility);
        result.molar_mass = filled(gas_.molar_mass);
        if (wanted.viscosity) result.viscosity = filled(gas_.viscosity.value_or(no_value));
        if (wanted.isentropic_exponent)
            result.isentropic_exponent = filled(gas_.isentropic_exponent.value_or(no_value));
    }

    GasConstants gas_;
};

bool is_table(const LiquidProperty& property) { return std::holds_alternative<Table>(property); }

/// A liquid's viscosity falls about exponentially as it warms, so its table is kept in logarithms.
LiquidProperty with_log_table(const LiquidProperty& property) {
    if (!is_table(property)) return property;
    std::vector<Point> points = std::get<Table>(property).points();
    for (Point& point : points) point.y = math::log(point.y);
    return Table(std::move(points));
}

Lanes look_up(const LiquidProperty& property, const Lanes& temperature, LaneFlags& flags) {
    const auto* table = std::get_if<Table>(&property);
    if (table == nullptr) return filled(std::get<double>(property));
    constexpr double rounding = 1e-9;  // K: the table and the sensor may use different units
    const Interval domain{table->domain().low - rounding, table->domain().high + rounding};
    for_lanes([&](std::size_t i) { flags[i] |= flag_if(!domain.contains(temperature[i]), flag::fluid_range); });
    return each([table](double t) { return table->extended(t); }, temperature);
}

class Liquid final : public BlockFluid {
public:
    Liquid(const LiquidProperty& density, const std::optional<LiquidProperty>& viscosity)
        : BlockFluid({.description = "a liquid of given properties",
                      .phase = Phase::liquid,
                      .needs_pressure = false,
                      .needs_temperature = is_table(density) || (viscosity && is_table(*viscosity)),
                      .has_viscosity = viscosity.has_value(),
                      .has_isentropic_exponent = false,
                      .has_molar_mass = false}),
          density_(density),
          viscosity_(with_log_table(viscosity.value_or(no_value))) {}

private:
    void evaluate_block(const StateBlock& state, const Wanted& wanted, PropertyBlock& result) const override {
        result.is_gas = filled(0);
        result.density = look_up(density_, state.temperature, result.flags);
        if (!wanted.viscosity) return;
        result.viscosity = look_up(viscosity_, state.temperature, result.flags);
        if (is_table(viscosity_)) result.viscosity = each(math::exp, result.viscosity);
    }

    LiquidProperty density_;
    LiquidProperty viscosity_;
};

}  // namespace
}  // namespace fluids

FluidPointer constant_gas(const GasConstants& constants) {
    using fluids::require_above_zero;
    require_above_zero(constants.molar_mass, "a gas's molar mass");
    require_above_zero(constants.compressibility, "a gas's compressibility");
    if (constants.isentropic_exponent) require_above_zero(*constants.isentropic_exponent, "an isentropic exponent");
    if (constants.viscosity) require_above_zero(*constants.viscosity, "a gas's viscosity");
    return std::make_shared<fluids::ConstantGas>(constants);
}

FluidPointer liquid(const LiquidProperty& density, const std::optional<LiquidProperty>& viscosity) {
    fluids::require_above_zero(density, "a liquid's density");
    if (viscosity) fluids::require_above_zero(*viscosity, "a liquid's viscosity");
    return std::make_shared<fluids::Liquid>(density, viscosity);
}

}  // namespace cellflow
