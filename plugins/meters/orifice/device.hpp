#pragma once

#include "plugins/meters/common/reynolds_table.hpp"
#include "plugins/meters/common/thermal_growth.hpp"
#include "plugins/meters/orifice/limits.hpp"

namespace cellflow::orifice {

/// A primary element as its keys describe it.
struct Device {
    enum class Discharge { standard, stolz, fixed, table };
    enum class Expansibility { iso5167, bs1042, isentropic };  ///< in the order of its key's choices

    explicit Device(Keys& keys);

    Element element;
    std::string opening_key;  ///< `bore`, `cone_diameter` or `gap`
    double pipe_diameter;
    double opening;
    ThermalGrowth pipe_growth;
    ThermalGrowth opening_growth;
    bool grows;

    Discharge discharge = Discharge::standard;
    double fixed_discharge = 0;
    std::optional<ReynoldsTable> table;
    Taps taps = Taps::corner;
    Expansibility expansibility;
    bool steep_diffuser = false;
    double drain_hole = 0;  ///< its area is already in `opening`

    Shape shape_at(double temperature) const;
    Shape cold_shape() const { return shape_at(constants::ice_point + 20); }

    /// Of no use where the discharge is a table.
    DischargeCurve curve(const Shape& shape) const;

    bool is_published() const { return discharge == Discharge::standard || discharge == Discharge::stolz; }
    bool depends_on_reynolds() const;
    LimitsOfUse limits() const;
    std::string method() const;

private:
    void read_discharge(Keys& keys);
};

}  // namespace cellflow::orifice
