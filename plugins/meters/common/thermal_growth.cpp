#include "plugins/meters/common/thermal_growth.hpp"

#include <cmath>

#include "conversions/noticeable_error.hpp"
#include "conversions/text.hpp"

namespace cellflow {
namespace {

struct Material {
    std::string_view name;
    ThermalGrowth growth;
};

/// Carbon steel's second figure is inferred from F_aa in the Rosemount 485 handbook's examples.
constexpr Material materials[] = {{"carbon_steel", {11.16e-6, 13.3e-6}},
                                  {"stainless_304", {17.3e-6, 17.3e-6}},
                                  {"stainless_316", {16.0e-6, 16.0e-6}},
                                  {"monel", {13.9e-6, 13.9e-6}},
                                  {"aluminium", {23.6e-6, 23.6e-6}}};

}  // namespace

Key material_key(std::string name, const std::string& part) {
    return {std::move(name), "material, or a coefficient such as `16 ppm/K`", "",
            "lets the " + part + " grow from 20 °C: " + joined(names_of(materials))};
}

ThermalGrowth read_growth(Keys& keys, std::string_view key) {
    if (!keys.has(key)) return {};
    const Setting setting = keys[key];
    if (setting.is_text() && !looks_like_value(setting.text())) {
        return materials[setting.choice(names_of(materials)).value_or(0)].growth;
    }
    const double coefficient = setting.is_number() ? setting.number() : setting.value(Quantity::per_temperature);
    if (std::abs(coefficient) > 5e-4) setting.reject("no solid grows that much; steel has about \"12 ppm/K\"");
    return {coefficient, coefficient};
}

void limit_uncorrected_growth(Setup& setup, std::string_view key, double power) {
    constexpr double stainless_steel = 17.3e-6;
    constexpr double room = constants::ice_point + 20;
    const double rise = noticeable_error / (power * stainless_steel);
    if (const auto temperature = setup.optional_input("temperature")) {
        setup.limit(*temperature, {"with no `" + std::string(key) + "`, the temperature",
                                   {room - rise, room + rise},
                                   flag::temperature,
                                   Quantity::temperature});
    }
}

BodyGrowth::BodyGrowth(Setup& setup, std::string_view key, int power)
    : growth_(read_growth(setup.keys(), key)), power_(power) {
    if (!setup.keys().has(key)) limit_uncorrected_growth(setup, key, power);
    if (growth_.near_room != 0) temperature_ = setup.input("temperature");
}

}  // namespace cellflow
