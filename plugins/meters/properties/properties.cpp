#include "plugins/registry/meter.hpp"

namespace cellflow::properties {
namespace {

/// The fluid's own step does all the work, so there are no equations to return.
std::unique_ptr<Meter> publish_properties(Setup& setup) {
    const auto fluid = setup.fluid();
    if (!setup.keys().has("fluid")) setup.keys().table().reject("needs the key 'fluid'");
    if (!fluid) return nullptr;
    setup.publish("density");
    if (fluid->has_viscosity) setup.publish("viscosity");
    if (fluid->has_isentropic_exponent) setup.publish("isentropic_exponent");
    if (fluid->has_molar_mass) {
        setup.publish("compressibility");
        setup.publish("molar_mass");
    }
    if (fluid->is_air) setup.publish("water_fraction");
    return nullptr;
}

}  // namespace

MeterType type() {
    return {
        .name = "properties",
        .summary = "A fluid's properties, with no meter",
        .inputs = {{"pressure", Quantity::pressure, "absolute", Variable::positive},
                   {"temperature", Quantity::temperature, "of the fluid", Variable::positive}},
        .build = publish_properties,
    };
}

}  // namespace cellflow::properties
