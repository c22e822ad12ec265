#pragma once

#include <string_view>
#include <vector>

#include "conversions/fluids/catalogue.hpp"
#include "conversions/fluids/viscosity.hpp"

namespace cellflow::fluids {

/// Where every mixture has every property: exhaust and other process gas.
inline constexpr StateRange low_pressure_range{.temperature = {225, 1100}, .highest_pressure = 1e6};

/// The viscosity of one composition: by Wilke's rule and `wet_viscosity`, unless it is a natural gas with more than
/// traces of components that have no viscosity model.
class MixtureViscosity {
public:
    explicit MixtureViscosity(const Composition& composition);

    std::string_view method() const;

    /// Off by several per cent: enough for a Reynolds number only.
    bool is_rough() const;

    /// `density` is by mass. Adds `fluid_range` where the pressure is beyond the components' models.
    Lanes evaluate(const StateBlock& state, const GasState& gas, const Lanes& density, LaneFlags& flags) const;

    /// The dry components that share a viscosity model.
    struct Part {
        const Gas* gas = nullptr;
        double fraction = 0;
        double molar_mass = 0;
    };

    /// What Wilke's φ_ij takes from the molar masses.
    struct Coupling {
        double mass_factor = 0;  ///< (M_j/M_i)^¼
        double weight = 0;       ///< x_j/√(8·(1 + M_i/M_j))
    };

private:
    void add_dry(const Gas& gas, double fraction, double molar_mass);
    bool is_natural_gas() const;
    bool is_by_correlation() const { return is_natural_gas() && is_rough(); }

    std::vector<Part> parts_;
    std::vector<Coupling> couplings_;  ///< row i, column j
    double molar_mass_ = 0;
    double dry_molar_mass_ = 0;
    double water_ = 0;
    double hydrocarbons_ = 0;
    double unmodelled_ = 0;
};

}  // namespace cellflow::fluids
