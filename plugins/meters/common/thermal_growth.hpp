#pragma once

#include <algorithm>

#include "plugins/registry/meter.hpp"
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

/// Flags the rows in which growth that is not corrected could cost over 0.3 %, if the temperature is known. The flow
/// goes with this `power` of the part's size. `key` is the one that would name its material.
void limit_uncorrected_growth(Setup& setup, std::string_view key, double power);

/// The growth of a meter that is all of one material: corrected if the key names that, and otherwise limited.
class BodyGrowth {
public:
    BodyGrowth(Setup& setup, std::string_view key, int power);

    /// The factor on the flow. It is exactly 1 if no material is named.
    double factor(const Block& rows, std::size_t row) const {
        if (!temperature_) return 1;
        const double length = growth_.factor(rows[*temperature_][row]);
        return power_ == 2 ? length * length : length * length * length;
    }

private:
    ThermalGrowth growth_;
    int power_;  ///< 2 for an area, and 3 for a volume
    std::optional<Slot> temperature_;
};

}  // namespace cellflow
