#include <fmt/format.h>

#include "conversions/fluids/gases.hpp"
#include "conversions/fluids/models.hpp"
#include "conversions/fluids/saturation.hpp"

namespace cellflow::fluids {
namespace {

constexpr StateRange fitted_range{.temperature = {250, 700}, .highest_pressure = 1e6};

class PureGas final : public BlockFluid {
public:
    PureGas(std::string_view name, const Gas& gas)
        : BlockFluid({.description = fmt::format("{}: a virial fit to CoolProp, 250 to 700 K and up to 1 MPa", name)}),
          gas_(gas) {}

private:
    void evaluate_block(const StateBlock& state, const Wanted& wanted, PropertyBlock& result) const override {
        const GasState solved = solve_gas(gas_.equation, state, wanted, result);
        if (wanted.viscosity) result.viscosity = gas_viscosity(gas_, solved);
        flag_outside(fitted_range, state, result.flags);
        if (&gas_ == &carbon_dioxide()) flag_condensing_carbon_dioxide(1, state, result.flags);
    }

    const Gas& gas_;
};

}  // namespace

FluidPointer pure_gas(std::string_view name, const Gas& gas) { return std::make_shared<PureGas>(name, gas); }

}  // namespace cellflow::fluids
