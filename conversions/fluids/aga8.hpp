#pragma once

#include "conversions/fluids/catalogue.hpp"
#include "conversions/fluids/helmholtz.hpp"

namespace cellflow::fluids {

/// The AGA8 DETAIL equation of one composition. The names must be known and the fractions must sum to 1.
EquationOfState detail_equation(const Composition& composition);

/// Of a known component.
double component_molar_mass(std::string_view name);

}  // namespace cellflow::fluids
