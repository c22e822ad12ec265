#include "conversions/fluids/mixture_viscosity.hpp"

#include <cmath>

#include "conversions/fluids/aga8.hpp"
#include "conversions/fluids/components.hpp"

namespace cellflow::fluids {
namespace {

/// μ = Σ_i x_i·μ_i / Σ_j x_j·φ_ij, with φ_ij = (1 + √(μ_i/μ_j)·(M_j/M_i)^¼)² / √(8·(1 + M_i/M_j)).
/// Each component is taken at the mixture's molar density.
CELLFLOW_VECTORISED Lanes wilke(std::span<const MixtureViscosity::Part> parts,
                                std::span<const MixtureViscosity::Coupling> couplings, const GasState& state) {
    std::array<Lanes, std::size(component_traits)> root;
    std::array<Lanes, std::size(component_traits)> inverse_root;
    for (std::size_t i = 0; i < parts.size(); ++i) {
        root[i] = each([](double mu) { return std::sqrt(mu); }, gas_viscosity(*parts[i].gas, state));
        inverse_root[i] = each([](double value) { return 1 / value; }, root[i]);
    }
    Lanes mu = filled(0);
    for (std::size_t i = 0; i < parts.size(); ++i) {
        Lanes sum = filled(0);
        for (std::size_t j = 0; j < parts.size(); ++j) {
            for_lanes([&, ij = couplings[i * parts.size() + j]](std::size_t lane) {
                sum[lane] += ij.weight * math::square(1 + root[i][lane] * inverse_root[j][lane] * ij.mass_factor);
            });
        }
        for_lanes([&](std::size_t lane) { mu[lane] += parts[i].fraction * math::square(root[i][lane]) / sum[lane]; });
    }
    return mu;
}

/// Lee, Gonzalez and Eakin 1966, in °R, g/mol and g/cm³.
CELLFLOW_VECTORISED Lanes lee_gonzalez_eakin(double molar_mass, const Lanes& temperature, const Lanes& density) {
    const auto equation = [m = 1000 * molar_mass](double t, double rho) {
        const double r = 1.8 * t;
        const double k = (9.379 + 0.01607 * m) * r * std::sqrt(r) / (209.2 + 19.26 * m + r);
        const double x = 3.448 + 986.4 / r + 0.01009 * m;
        return 0.1 * micropascal_second * k * math::exp(x * math::pow(rho / 1000, 2.447 - 0.2224 * x));
    };
    return each(equation, temperature, density);
}

}  // namespace

MixtureViscosity::MixtureViscosity(const Composition& composition) : water_(fraction_of(composition, "H2O")) {
    for (const auto& [name, x] : composition) {
        const ComponentTraits& component = traits_of(name);
        molar_mass_ += x * component_molar_mass(name);
        if (component.is_hydrocarbon) hydrocarbons_ += x;
        if (component.is_stand_in_rough) unmodelled_ += x;
        if (component.viscosity_of) add_dry(component.viscosity_of(), x / (1 - water_), component_molar_mass(name));
    }
    for (const Part& i : parts_) {
        for (const Part& j : parts_) {
            const double ratio = i.molar_mass / j.molar_mass;
            couplings_.push_back({math::pow(ratio, -0.25), j.fraction / std::sqrt(8 * (1 + ratio))});
        }
    }
}

void MixtureViscosity::add_dry(const Gas& gas, double fraction, double molar_mass) {
    const auto found = std::ranges::find(parts_, &gas, &Part::gas);
    Part& part = found == parts_.end() ? parts_.emplace_back(Part{.gas = &gas}) : *found;
    part.molar_mass = (part.fraction * part.molar_mass + fraction * molar_mass) / (part.fraction + fraction);
    part.fraction += fraction;
    dry_molar_mass_ += fraction * molar_mass;
}

/// The correlation takes every heavy molecule for a hydrocarbon, so it does not serve biogas or hydrogen blends.
bool MixtureViscosity::is_natural_gas() const { return hydrocarbons_ >= 0.8; }

bool MixtureViscosity::is_rough() const { return unmodelled_ > 0.01; }

std::string_view MixtureViscosity::method() const {
    if (is_by_correlation()) return "rough viscosity by Lee, Gonzalez and Eakin";
    return is_rough() ? "rough viscosity by Wilke's rule" : "viscosity by Wilke's rule";
}

Lanes MixtureViscosity::evaluate(const StateBlock& state, const GasState& gas, const Lanes& density,
                                 LaneFlags& flags) const {
    if (is_by_correlation()) return lee_gonzalez_eakin(molar_mass_, state.temperature, density);
    // Methane's fit extends better than the correlation does, so natural gas keeps the range of its density.
    if (!is_natural_gas()) flag_outside(low_pressure_range, state, flags);
    const Lanes dry = wilke(parts_, couplings_, gas);
    return water_ > 0 ? wet_viscosity(dry, dry_molar_mass_, filled(water_), gas.temperature) : dry;
}

}  // namespace cellflow::fluids
