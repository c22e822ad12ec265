#include "conversions/fluids/block_fluid.hpp"

namespace cellflow::fluids {
namespace {

CELLFLOW_VECTORISED StateBlock load_state(const BlockRows& rows, const FluidStates& states) {
    return {rows.load(states.pressure), rows.load(states.temperature), rows.load(states.water_fraction)};
}

/// A state that cannot be is `invalid` and nothing else: what the model made of it means nothing.
void reject_impossible_states(const FluidTraits& traits, const Wanted& wanted, const StateBlock& state,
                              LaneFlags& flags) {
    const auto require = [&](const auto& condition, const Lanes& values) {
        for_lanes([&](std::size_t i) { flags[i] = condition(values[i]) ? flags[i] : flag::invalid; });
    };
    if (traits.needs_pressure) require(is_positive, state.pressure);
    if (traits.needs_temperature) require(is_positive, state.temperature);
    if (wanted.humidity) require([](double x) { return x >= 0 && x < 1; }, state.water_fraction);
}

/// Far enough outside its range, a model gives what no fluid has.
void reject_impossible_results(const Wanted& wanted, PropertyBlock& result) {
    const auto require_positive = [&](const Lanes& values) {
        for_lanes([&](std::size_t i) {
            const Flags reason = flag_if(!is_bad(result.flags[i]), flag::invalid);
            result.flags[i] |= flag_if(!is_positive(values[i]), reason);
        });
    };
    require_positive(result.density);
    if (wanted.viscosity) require_positive(result.viscosity);
    if (wanted.viscosity_ratio) require_positive(result.viscosity_ratio);
    if (wanted.isentropic_exponent) require_positive(result.isentropic_exponent);
}

CELLFLOW_VECTORISED void judge(const FluidTraits& traits, const Wanted& wanted, const StateBlock& state,
                               PropertyBlock& result) {
    reject_impossible_results(wanted, result);
    reject_impossible_states(traits, wanted, state, result.flags);
}

CELLFLOW_VECTORISED void store_result(const BlockRows& rows, const PropertyBlock& result, const FluidProperties& to) {
    rows.store(result.density, result.flags, to.density);
    rows.store(result.viscosity, result.flags, to.viscosity);
    rows.store(result.isentropic_exponent, result.flags, to.isentropic_exponent);
    rows.store(result.compressibility, result.flags, to.compressibility);
    rows.store(result.molar_mass, result.flags, to.molar_mass);
    rows.store(result.viscosity_ratio, result.flags, to.viscosity_ratio);
    rows.store(result.vapour_pressure, result.flags, to.vapour_pressure);
    rows.store(result.is_gas, result.flags, to.is_gas);
    rows.store(result.temperature, result.flags, to.temperature);
    rows.raise(result.flags, to.flags);
}

}  // namespace

CELLFLOW_VECTORISED void flag_outside(const StateRange& range, const StateBlock& state, LaneFlags& flags) {
    for_lanes([&, limits = range](std::size_t i) {
        flags[i] |= flag_if(!limits.temperature.contains(state.temperature[i]), flag::fluid_range) |
                    flag_if(state.pressure[i] > limits.highest_pressure, flag::fluid_range);
    });
}

void BlockFluid::evaluate(const FluidStates& states, const FluidProperties& properties) const {
    const Wanted wanted{
        .humidity = traits_.is_air && !states.water_fraction.empty(),
        .viscosity = traits_.has_viscosity && !properties.viscosity.empty(),
        .viscosity_ratio = traits_.is_air && !properties.viscosity_ratio.empty(),
        .isentropic_exponent = traits_.has_isentropic_exponent && !properties.isentropic_exponent.empty(),
    };
    PropertyBlock result;
    for_blocks(properties.flags.size(), [&](const BlockRows& rows) {
        const StateBlock state = load_state(rows, states);
        result.flags = {};
        evaluate_block(state, wanted, result);
        judge(traits_, wanted, state, result);
        store_result(rows, result, properties);
    });
}

}  // namespace cellflow::fluids
