#pragma once

#include <array>
#include <variant>
#include <vector>

#include "conversions/fluids/helmholtz.hpp"

namespace cellflow::fluids {

/// The size and well depth of a molecule's potential.
struct Potential {
    double sigma_nm = 0;
    double epsilon = 0;  ///< over Boltzmann's constant, K
};

/// μ0 = scale·√(M·T)/(σ²·Ω) in µPa·s, with ln Ω a polynomial in ln(T/ε).
struct KineticTheory {
    double scale = 0;
    double grams_per_mole = 0;
    Potential potential;
    std::array<double, 5> collision_integral{};
};

/// μ0 in µPa·s, where it has a form of its own.
using DiluteViscosity = Lanes (*)(const Temperatures&);
Lanes dilute_carbon_dioxide(const Temperatures& temperature);
Lanes dilute_methane(const Temperatures& temperature);
Lanes dilute_helium(const Temperatures& temperature);
Lanes dilute_steam(const Temperatures& temperature);

/// μ = μ0·(1 + n·N_A·σ³·Σ initial_density) + Σ residual, in µPa·s.
struct ViscosityModel {
    std::variant<KineticTheory, DiluteViscosity> dilute;
    Potential potential;                     ///< of `initial_density`
    std::vector<PowerTerm> initial_density;  ///< in T/ε
    std::vector<Term> residual;
};

/// A gas of fixed composition that has equations of its own.
struct Gas {
    EquationOfState equation;
    ViscosityModel viscosity;
};

inline constexpr double micropascal_second = 1e-6;

Lanes gas_viscosity(const Gas& gas, const GasState& state);

/// The viscosity of a dry gas with water vapour added, by first-order Chapman-Enskog theory with the diffusion
/// coefficient of water in air. Wilke's rule would be further from measurements than ignoring the water.
Lanes wet_viscosity(const Lanes& dry_viscosity, double dry_molar_mass, const Lanes& water_fraction,
                    const Temperatures& temperature);

}  // namespace cellflow::fluids
