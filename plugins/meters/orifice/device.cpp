#include "plugins/meters/orifice/device.hpp"

#include <fmt/format.h>

#include <numbers>

namespace cellflow::orifice {

Device::Device(Keys& keys)
    : element(keys.choice<Element>("element")),
      opening_key(element == Element::cone    ? "cone_diameter"
                  : element == Element::wedge ? "gap"
                                              : "bore"),
      pipe_diameter(keys.positive("pipe_diameter")),
      opening(keys.positive(opening_key)),
      pipe_growth(read_growth(keys, "pipe_material")),
      opening_growth(read_growth(keys, "bore_material")),
      grows(keys.has("pipe_material") || keys.has("bore_material")),
      expansibility(keys.choice<Expansibility>("expansibility")) {
    if (keys.has("drain_hole")) {
        if (element != Element::orifice) keys["drain_hole"].reject("is for a plate");
        drain_hole = keys.positive("drain_hole");
        opening = std::sqrt(opening * opening + drain_hole * drain_hole);
    }
    if (opening >= pipe_diameter) {
        keys[opening_key].reject("must be less than pipe_diameter");
        opening = no_value;
    }
    read_discharge(keys);
    if (element == Element::orifice && (is_published() || keys.has("taps"))) taps = keys.choice<Taps>("taps");
    if (expansibility == Expansibility::bs1042 && element != Element::orifice)
        keys["expansibility"].reject("bs1042 is for a plate");
    if (element < Element::venturi_nozzle || element > Element::venturi_welded) return;
    const double degrees = keys.value("diffuser_angle") * 180 / std::numbers::pi;
    steep_diffuser = std::abs(degrees - 15) < 0.01;
    if (!steep_diffuser && std::abs(degrees - 7) >= 0.01)
        keys["diffuser_angle"].reject("the loss is known for 7 deg and 15 deg only");
}

void Device::read_discharge(Keys& keys) {
    const Setting setting = keys["discharge"];
    if (setting.is_list()) {
        discharge = Discharge::table;
        table = ReynoldsTable::read(setting, Quantity::dimensionless, ReynoldsTable::Flow::times);
    } else if (setting.is_number()) {
        discharge = Discharge::fixed;
        fixed_discharge = setting.coefficient("0.6 to 1");
    } else if (setting.choice({"iso5167", "stolz"}) == 1) {
        discharge = Discharge::stolz;
        if (element != Element::orifice) setting.reject("Stolz's equation is for a plate");
    }
}

Shape Device::shape_at(double temperature) const {
    const double pipe = pipe_diameter * pipe_growth.factor(temperature);
    const double ratio = opening * opening_growth.factor(temperature) / pipe;
    return {pipe, element == Element::cone ? cone_beta(ratio) : element == Element::wedge ? wedge_beta(ratio) : ratio};
}

DischargeCurve Device::curve(const Shape& shape) const {
    if (!is_published()) return {fixed_discharge};
    return discharge == Discharge::stolz ? stolz(shape, taps) : standard_discharge(element, shape, taps);
}

bool Device::depends_on_reynolds() const {
    return discharge == Discharge::table || (is_published() && element <= Element::long_radius_nozzle);
}

LimitsOfUse Device::limits() const {
    return discharge == Discharge::stolz ? stolz_limits(cold_shape(), taps)
                                         : standard_limits(element, cold_shape(), taps);
}

std::string Device::method() const {
    if (discharge == Discharge::fixed) return fmt::format("C = {}, as given", fixed_discharge);
    if (discharge == Discharge::table) return "C from its calibration against Re";
    if (discharge == Discharge::stolz) return "C by Stolz's equation, BS 1042";
    if (element == Element::dall_tube) return "C = 0.66, a rough figure";
    if (element == Element::cone || element == Element::wedge)
        return element == Element::cone ? "C after ISO 5167-5" : "C after ISO 5167-6";
    if (element == Element::orifice) return "C by Reader-Harris/Gallagher, after ISO 5167-2:2003";
    return element <= Element::venturi_nozzle ? "C after ISO 5167-3:2003" : "C after ISO 5167-4:2003";
}

}  // namespace cellflow::orifice
