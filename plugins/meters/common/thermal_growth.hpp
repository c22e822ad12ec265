#pragma once

#include <algorithm>

#include "plugins/registry/settings/keys.hpp"

namespace cellflow {

/// How a length that was measured at 20 °C grows. Its mean coefficient from there runs in a straight line between its
/// value near room temperature and that up to 350 °C.
struct ThermalGrowth {
    double near_room = 0;
    double up_to_350c = 0;

    constexpr double factor(double temperature) const {
        const double rise = temperature - (constants::ice_point + 20);
        return 1 + rise * (near_room + (up_to_350c - near_room) * std::clamp(rise / 330, 0.0, 1.0));
    }
};

/// The declaration of a key that names a material.
Key material_key(std::string name, const std::string& part);

/// Such a key: a material's name or a coefficient. No growth if it is absent.
ThermalGrowth read_growth(Keys& keys, std::string_view key);

}  // namespace cellflow
