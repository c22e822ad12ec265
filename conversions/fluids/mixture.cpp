// Gases by composition: natural gas and exhaust.

#include <fmt/format.h>

#include <cmath>

#include "conversions/error.hpp"
#include "conversions/fluids/aga8.hpp"
#include "conversions/fluids/components.hpp"
#include "conversions/fluids/mixture_viscosity.hpp"
#include "conversions/fluids/saturation.hpp"
#include "conversions/text.hpp"

namespace cellflow {
namespace fluids {
namespace {

/// A mixture is trusted here and in `low_pressure_range`.
constexpr StateRange pipeline_range{.temperature = {225, 475}, .highest_pressure = 30e6};

void check_composition(const Composition& composition) {
    const std::vector<std::string> known = component_names();
    double sum = 0;
    for (const auto& [name, x] : composition) {
        if (std::ranges::count(known, name) == 0)
            refuse("unknown component '{}'{}", printable(name), suggestion(name, known));
        if (std::ranges::count(composition, name, &Composition::value_type::first) > 1) {
            refuse("the composition names {} twice", name);
        }
        if (!(x >= 0)) refuse("the fraction of {} must be zero or more, but is {}", name, x);
        sum += x;
    }
    if (!(std::abs(sum - 1) <= 1e-6)) refuse("the composition's fractions must sum to 1, but sum to {:.7g}", sum);
    if (fraction_of(composition, "H2O") >= sum)
        refuse("a composition of H2O alone is no mixture; use the fluid 'steam'");
}

/// In one order and without zeros, so that the way a composition is written cannot change a bit of the results.
Composition canonical(const Composition& composition) {
    Composition result;
    double sum = 0;
    for (const ComponentTraits& component : component_traits) {
        const double x = fraction_of(composition, component.name);
        if (x > 0) result.emplace_back(component.name, x);
        sum += x;
    }
    for (auto& [name, x] : result) x /= sum;
    return result;
}

bool is_too_rich(const Composition& composition) {
    const auto exceeds = [](const auto& part) { return part.second > traits_of(part.first).most + 1e-9; };
    return std::ranges::any_of(composition, exceeds);
}

class Mixture final : public BlockFluid {
public:
    Mixture(const Composition& composition, const MixtureViscosity& viscosity)
        : BlockFluid({.description = fmt::format("a gas mixture: AGA8 DETAIL, {}", viscosity.method()),
                      .viscosity_is_rough = viscosity.is_rough()}),
          equation_(detail_equation(composition)),
          viscosity_(viscosity),
          water_(fraction_of(composition, "H2O")),
          carbon_dioxide_(fraction_of(composition, "CO2")),
          always_(flag_if(is_too_rich(composition), flag::fluid_range)) {}

private:
    void evaluate_block(const StateBlock& state, const Wanted& wanted, PropertyBlock& result) const override {
        const GasState gas = solve_gas(equation_, state, wanted, result);
        if (wanted.viscosity) result.viscosity = viscosity_.evaluate(state, gas, result.density, result.flags);
        flag_range(state, result.flags);
        // Near its critical region or its dew line a gas is cold and dense, and DETAIL is wrong by up to several per
        // cent.
        for_lanes([&](std::size_t i) {
            const double least_compressibility = state.temperature[i] < 255 ? 0.75 : 0.55;
            result.flags[i] |= flag_if(result.compressibility[i] < least_compressibility, flag::fluid_range);
        });
        if (water_ > 0) flag_condensing_water(water_, state, result.flags);
        if (carbon_dioxide_ > 0) flag_condensing_carbon_dioxide(carbon_dioxide_, state, result.flags);
    }

    void flag_range(const StateBlock& state, LaneFlags& flags) const {
        LaneFlags outside_pipeline{};
        LaneFlags outside_low_pressure{};
        flag_outside(pipeline_range, state, outside_pipeline);
        flag_outside(low_pressure_range, state, outside_low_pressure);
        for_lanes([&](std::size_t i) { flags[i] |= always_ | (outside_pipeline[i] & outside_low_pressure[i]); });
    }

    EquationOfState equation_;
    MixtureViscosity viscosity_;
    double water_;
    double carbon_dioxide_;
    Flags always_;
};

}  // namespace
}  // namespace fluids

std::vector<std::string> component_names() { return names_of(fluids::component_traits); }

FluidPointer gas_mixture(const Composition& composition) {
    fluids::check_composition(composition);
    const Composition fractions = fluids::canonical(composition);
    return std::make_shared<fluids::Mixture>(fractions, fluids::MixtureViscosity(fractions));
}

}  // namespace cellflow
