#pragma once

#include "plugins/meters/common/thermal_growth.hpp"
#include "plugins/registry/meter.hpp"

/// What the emissions sampler's meters of 40 CFR 1065 have in common.
namespace cellflow {

/// The gas at a meter's inlet. Air has the regulation's own constants by default, so that results match a regulator's
/// arithmetic. A bound `density`, `viscosity` or `isentropic_exponent` overrides either source.
class SamplerGas {
public:
    struct Needs {
        bool viscosity = false;
        bool isentropic_exponent = false;
    };

    SamplerGas(Setup& setup, Needs needs);

    void prepare(Block& rows) const;

    static Key key();
    bool is_of_regulation() const { return regulation_.has_value(); }

    Slot pressure;
    Slot density;
    std::optional<Slot> viscosity;
    Slot isentropic_exponent;

private:
    struct Regulation {
        Slot temperature;
        Slot water_fraction;
        Slot molar_mass;
        bool gives_density = false;
        bool gives_viscosity = false;
    };

    std::optional<Regulation> regulation_;
    std::optional<Slot> real_gas_error_;
};

/// A venturi's throat, from `throat_area` or `throat_diameter`, and `beta`.
struct Throat {
    double area = 0;
    double diameter = 0;
    double beta4 = 0;

    static Throat read(Keys& keys);
    static std::vector<Key> keys();

    /// The ratio of throat to inlet pressure at which it chokes: r^((1-γ)/γ) + (γ - 1)/2·β⁴·r^(2/γ) = (γ + 1)/2.
    double critical_ratio(double gamma) const;

    /// Cf of 1065.640(c)(3), at r = 1 - `drop_ratio`. The flow is Cd·Cf·At·sqrt(p·ρ).
    double flow_coefficient(double drop_ratio, double gamma) const;
};

/// A throat's critical ratio for one row after another. It is solved again only when γ changes.
class CriticalRatio {
public:
    explicit CriticalRatio(const Throat& throat) : throat_(throat) {}

    double at(double gamma) {
        if (gamma != gamma_) ratio_ = throat_.critical_ratio(gamma);
        gamma_ = gamma;
        return ratio_;
    }

private:
    Throat throat_;
    double gamma_ = no_value;
    double ratio_ = no_value;
};

}  // namespace cellflow
