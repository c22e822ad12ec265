#pragma once

#include <span>
#include <vector>

#include "conversions/fluids/block_fluid.hpp"
#include "conversions/fluids/series.hpp"

namespace cellflow::fluids {

/// n·δ^d·τ^t·exp(-δ^l), without the exponential when l is 0.
struct Term {
    double n = 0;
    int d = 0;
    double t = 0;
    int l = 0;
};

/// τ = temperature/T, and δ = molar density/density.
struct ReducingPoint {
    double temperature = 0;
    double density = 0;
};

/// The sum of the terms.
Lanes term_sum(std::span<const Term> terms, const ReducingPoint& reducing, const Temperatures& temperature,
               const Lanes& molar_density);

/// A gas's equation of state, as its residual Helmholtz energy over RT and its heat capacity as an ideal gas.
struct EquationOfState {
    double molar_mass = 0;
    double gas_constant = 0;  ///< the value with which the terms were fitted
    ReducingPoint reducing;
    /// At most 64 (DETAIL has 63), with d ≤ 12 and l ≤ 4. Neighbours with the same t share its power.
    std::vector<Term> residual;
    HeatCapacity ideal;
};

/// What a viscosity model needs to know of a gas.
struct GasState {
    Temperatures temperature;
    Lanes molar_density;
};

/// Writes density, compressibility, molar mass and, if wanted, the isentropic exponent. A lane with no stable
/// density within reach of the ideal gas's is `not_converged`.
GasState solve_gas(const EquationOfState& gas, const StateBlock& state, const Wanted& wanted, PropertyBlock& result);

}  // namespace cellflow::fluids
