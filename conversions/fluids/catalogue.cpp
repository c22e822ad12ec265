#include "conversions/fluids/catalogue.hpp"

#include "conversions/error.hpp"
#include "conversions/fluids/air.hpp"

namespace cellflow {

std::vector<std::string> builtin_fluid_names() { return {"air"}; }

FluidPointer builtin_fluid(std::string_view name) { return name == "air" ? fluids::air() : nullptr; }

std::vector<std::string> component_names() { return {}; }

FluidPointer gas_mixture(const Composition& /*composition*/) { refuse("no component of a mixture is known"); }

}  // namespace cellflow
