#include "plugins/meters/common/coefficient_fit.hpp"
#include "plugins/meters/orifice/orifice_meter.hpp"

namespace cellflow::orifice {

MeterType type() {
    using enum Quantity;
    return {
        .name = "orifice",
        .summary = "Orifice plates, nozzles, venturis, cones and wedges",
        .keys = {{"element",
                  one_of({"orifice", "isa1932_nozzle", "long_radius_nozzle", "venturi_nozzle", "venturi_as_cast",
                          "venturi_machined", "venturi_welded", "dall_tube", "cone", "wedge"}),
                  "orifice", "the primary element"},
                 {"pipe_diameter", length, "", "inside, at 20 °C"},
                 {"bore", length, "", "the diameter of the bore or throat, at 20 °C"},
                 {"drain_hole", length, "",
                  "the diameter of a plate's drain or vent hole, whose area is added to the bore's"},
                 {"cone_diameter", length, "", "a cone's, in place of `bore`"},
                 {"gap", length, "", "the opening under a wedge, in place of `bore`"},
                 {"taps", one_of({"corner", "flange", "d_d2"}), "", "where a plate's pressures are taken"},
                 {"discharge", "`iso5167`, `stolz`, a number, or `[[Re, C], …]`", "iso5167",
                  "the discharge coefficient"},
                 {"expansibility", one_of({"iso5167", "bs1042", "isentropic"}), "iso5167", "the equation for a gas"},
                 material_key("pipe_material", "pipe"),
                 material_key("bore_material", "element"),
                 {"diffuser_angle", angle, "7 deg", "7 deg or 15 deg, for a venturi's loss"},
                 {"loss_equation", one_of({"iso5167", "lecture"}), "",
                  "for a nozzle's loss; `iso5167` with the standard's C, else `lecture`"},
                 {"pump_efficiency", dimensionless, "", "for `pump_power`"},
                 {"bore_uncertainty", "per cent", "", "at 95 %, for `mass_flow_uncertainty`"},
                 {"pipe_diameter_uncertainty", "per cent", "", "likewise"}},
        .inputs = {{"dp", pressure_difference, "between the taps"}},
        .outputs = {{"discharge_coefficient", dimensionless, "C"},
                    {"expansibility", dimensionless, "ε; 1 for a liquid"},
                    {"reynolds", dimensionless, "in the pipe; needs the viscosity"},
                    {"beta", dimensionless, "the diameter ratio, at the flowing temperature"},
                    {"pressure_loss", pressure_difference, "the part of dp that is not recovered",
                     Variable::directional},
                    {"pump_power", power, "to make up that loss; needs `pump_efficiency`"}},
        .build = [](Setup& setup) -> std::unique_ptr<Meter> { return std::make_unique<OrificeMeter>(setup); },
        .fit = [](Calibration& calibration) { return fit_coefficient(calibration, {"discharge"}); },
        .fit_forms = coefficient_forms(),
    };
}

}  // namespace cellflow::orifice
