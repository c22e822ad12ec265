#include "plugins/registry/model/standard.hpp"

#include <fmt/format.h>

namespace cellflow {

double Standard::molar_volume(const Fluid* fluid) const {
    const bool modelled = real && fluid != nullptr && fluid->traits().has_molar_mass;
    if (!modelled) return constants::gas_constant * temperature / pressure;
    double density = 0;
    double molar_mass = 0;
    Flags flags = 0;
    fluid->evaluate({{&pressure, 1}, {&temperature, 1}},
                    {.density = {&density, 1}, .molar_mass = {&molar_mass, 1}, .flags = {&flags, 1}});
    return molar_mass / density;
}

double Standard::normal_volume(const Fluid* fluid) const {
    return molar_volume(fluid) / Standard{constants::atmosphere, constants::ice_point, real}.molar_volume(fluid);
}

std::string Standard::description() const {
    return fmt::format("{:.6g} kPa, {:.6g} °C, {} gas", pressure / 1000, temperature - constants::ice_point,
                       real ? "real" : "ideal");
}

Standard read_standard(const Setting& table, Standard base) {
    Keys keys(table, {{"pressure", Quantity::pressure, "", "absolute"},
                      {"temperature", Quantity::temperature, "", "of the base state"},
                      {"real", "true or false", "", "use the fluid model's density there"}});
    if (keys.has("pressure")) base.pressure = keys["pressure"].plausible(Quantity::pressure, {5e4, 2e5}, "101.325 kPa");
    if (keys.has("temperature"))
        base.temperature = keys["temperature"].plausible(Quantity::temperature, {250, 350}, "20 degC");
    if (keys.has("real")) base.real = keys["real"].boolean();
    return base;
}

}  // namespace cellflow
