#pragma once

#include <string>

#include "conversions/fluids/fluid.hpp"
#include "plugins/registry/settings/keys.hpp"

namespace cellflow {

/// The state that standard volumes refer to.
struct Standard {
    double pressure = constants::atmosphere;
    double temperature = constants::ice_point + 20;
    bool real = false;  ///< the fluid model's density there, not the ideal gas's

    /// Of one mole, in m³. `fluid` may be null.
    double molar_volume(const Fluid* fluid) const;

    /// One normal cubic metre (0 °C, 101.325 kPa) in standard ones.
    double normal_volume(const Fluid* fluid) const;

    std::string description() const;

    friend bool operator==(const Standard&, const Standard&) = default;
};

/// A `standard` table. What it leaves out is as in `base`.
Standard read_standard(const Setting& table, Standard base);

}  // namespace cellflow
