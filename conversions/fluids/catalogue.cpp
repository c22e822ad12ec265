#include "conversions/fluids/catalogue.hpp"

#include "conversions/fluids/gases.hpp"
#include "conversions/fluids/models.hpp"
#include "conversions/text.hpp"

namespace cellflow {
namespace {

struct BuiltinFluid {
    std::string_view name;
    FluidPointer fluid;
};

BuiltinFluid builtin_gas(std::string_view name, const fluids::Gas& gas) { return {name, fluids::pure_gas(name, gas)}; }

const std::vector<BuiltinFluid>& builtin_fluids() {
    static const std::vector<BuiltinFluid> all = {
        {"air", fluids::air()},
        builtin_gas("nitrogen", fluids::nitrogen()),
        builtin_gas("oxygen", fluids::oxygen()),
        builtin_gas("argon", fluids::argon()),
        builtin_gas("carbon_dioxide", fluids::carbon_dioxide()),
        builtin_gas("methane", fluids::methane()),
        builtin_gas("hydrogen", fluids::hydrogen()),
        builtin_gas("helium", fluids::helium()),
        {"water", fluids::water(Phase::either)},
        {"steam", fluids::water(Phase::gas)},
        {"liquid_water", fluids::water(Phase::liquid)},
        {"saturated_steam", fluids::saturated_steam()},
    };
    return all;
}

}  // namespace

std::vector<std::string> builtin_fluid_names() { return names_of(builtin_fluids()); }

FluidPointer builtin_fluid(std::string_view name) {
    const auto found = std::ranges::find(builtin_fluids(), name, &BuiltinFluid::name);
    return found == builtin_fluids().end() ? nullptr : found->fluid;
}

}  // namespace cellflow
