#pragma once

#include <memory>
#include <span>
#include <string>

#include "conversions/status.hpp"

namespace cellflow {

/// A fluid's state, one value a row, in SI. A column that the fluid does not depend on may be empty.
struct FluidStates {
    std::span<const double> pressure;  ///< absolute
    std::span<const double> temperature;
    std::span<const double> water_fraction;  ///< by mole, of air; empty is dry
};

/// Where a fluid's properties go, one value a row, in SI. An empty column is not wanted, and costs nothing.
struct FluidProperties {
    std::span<double> density;
    std::span<double> viscosity;
    std::span<double> isentropic_exponent;
    std::span<double> compressibility;  ///< Z
    std::span<double> molar_mass;
    std::span<double> viscosity_ratio;  ///< of air: its viscosity over that of dry air in the same state
    std::span<double> vapour_pressure;  ///< of water: at the row's temperature (the critical pressure above it)
    std::span<double> is_gas;           ///< 1 for a gas or vapour, 0 for a liquid
    std::span<Flags> flags;             ///< always given; reasons are added to what is there
    std::span<double> temperature;      ///< of a saturated fluid, which takes only the pressure
};

enum class Phase { liquid, gas, either };

/// What a fluid depends on, and what it can give beyond density.
struct FluidTraits {
    std::string description;  ///< the model and its source, in one line
    Phase phase = Phase::gas;
    bool is_air = false;    ///< takes `water_fraction`, gives `viscosity_ratio`
    bool is_water = false;  ///< gives `vapour_pressure`
    bool needs_pressure = true;
    bool needs_temperature = true;
    bool has_viscosity = true;
    bool has_isentropic_exponent = true;
    bool has_molar_mass = true;       ///< and `compressibility`
    bool viscosity_is_rough = false;  ///< off by several per cent: for a Reynolds number, not for a laminar meter
    bool is_saturated = false;        ///< gives `temperature`
};

/// State to properties. Each row's result depends on that row alone, to the last bit. A state outside the model's
/// range is flagged `fluid_range` and still computed; an impossible one (NaN too) is `invalid`.
class Fluid {
public:
    virtual ~Fluid() = default;
    virtual FluidTraits traits() const = 0;
    virtual void evaluate(const FluidStates& states, const FluidProperties& properties) const = 0;
};

using FluidPointer = std::shared_ptr<const Fluid>;

}  // namespace cellflow
