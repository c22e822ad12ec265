#pragma once

#include <variant>

#include "conversions/lfe_coefficients.hpp"
#include "plugins/meters/lfe/equations.hpp"
#include "plugins/registry/meter.hpp"

/// An LFE's calibration sheet, from its keys to an equation in SI.
namespace cellflow::lfe {

/// In the order of the choices of the key `correlation`.
enum class Form { classic, baker_shafer, ucc, power_law, capillary };

using Correlation = std::variant<Classic, CorrectedClassic, Polynomial, PowerLaw, Capillary>;

ConversionFactors read_coefficient_units(Keys& keys);

/// Also describes the method and its coefficients in SI.
Correlation read_correlation(Setup& setup);

/// Whether the viscosity is to be on Meriam's scale rather than the fluid model's.
bool uses_meriam_viscosity(Setup& setup);

}  // namespace cellflow::lfe
