#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "conversions/error.hpp"
#include "conversions/fluids/catalogue.hpp"
#include "conversions/text.hpp"
#include "plugins/registry/cell/sections.hpp"

namespace cellflow {
namespace {

/// In fractions or in per cent, and normalised if it is within 1 % of its whole.
Composition read_composition(const Setting& table) {
    const std::vector<std::string> known = component_names();
    Composition composition;
    double sum = 0;
    for (const Setting& entry : table.entries()) {
        const double share = entry.value(Quantity::dimensionless);
        sum += share;
        if (share < 0) entry.reject("cannot be negative");
        if (std::ranges::find(known, entry.name()) == known.end()) {
            entry.reject("is not a known component" + suggestion(entry.name(), known));
        }
        if (share > 0) composition.emplace_back(entry.name(), share);
    }
    const double whole = sum > 10 ? 100 : 1;
    const double off = std::abs(sum / whole - 1);
    if (off > 0.01 + 1e-12 && table.is_table()) {
        table.reject(fmt::format("sums to {:.6g}, but must be within 1 % of 1, or of 100 in per cent", sum));
    } else if (off > 1e-9) {
        table.warn(fmt::format("sums to {:.9g}, and is normalised to {}", sum, whole));
    }
    for (auto& [name, share] : composition) share /= sum;
    return composition;
}

GasConstants read_gas_constants(Keys& keys, const std::string& weight) {
    const double molar_mass =
        weight == "molar_mass"
            ? keys[weight].plausible(Quantity::molar_mass, {1e-3, 0.5}, "29 g/mol")
            : keys[weight].plausible(Quantity::dimensionless, {0.03, 15}, "0.6 to 1.5") * molar_mass_of_air;
    return {.molar_mass = molar_mass,
            .compressibility = keys.positive("compressibility"),
            .isentropic_exponent = keys.optional_positive("isentropic_exponent"),
            .viscosity = keys.optional_positive("viscosity")};
}

LiquidProperty read_liquid_property(const Setting& setting, Quantity quantity, double scale = 1) {
    const bool is_gravity = quantity == Quantity::dimensionless;
    if (!setting.is_list())
        return is_gravity ? setting.plausible(quantity, {0, 25}, "0.8") * scale : setting.positive(quantity);
    const auto table = setting.points(Quantity::temperature, quantity);
    if (!table) return no_value;
    std::vector<Point> points = table->points();
    for (Point& point : points) {
        if (point.x <= 0 || point.y <= 0) setting.reject("every temperature and value must be above zero");
        point.y *= scale;
    }
    return Table(points);
}

/// Reads the keys, and returns what makes the fluid if they turn out to be sound.
std::function<FluidPointer()> read_gas(Keys& keys) {
    const std::string basis = keys.either({"composition", "molar_mass", "specific_gravity"});
    if (basis.empty()) return {};
    if (basis != "composition")
        return [constants = read_gas_constants(keys, basis)] { return constant_gas(constants); };
    for (const char* key : {"compressibility", "isentropic_exponent", "viscosity"}) {
        if (keys.has(key)) keys[key].reject("follows from the composition; to override it, bind it as a meter's input");
    }
    return [composition = read_composition(keys["composition"])] { return gas_mixture(composition); };
}

std::function<FluidPointer()> read_liquid(Keys& keys) {
    const std::string basis = keys.either({"density", "specific_gravity"});
    if (basis.empty()) return {};
    const LiquidProperty density =
        basis == "density" ? read_liquid_property(keys[basis], Quantity::density)
                           : read_liquid_property(keys[basis], Quantity::dimensionless, density_of_water_at_60f);
    std::optional<LiquidProperty> viscosity;
    if (keys.has("viscosity")) viscosity = read_liquid_property(keys["viscosity"], Quantity::viscosity);
    return [=] { return liquid(density, viscosity); };
}

}  // namespace

const std::vector<Key>& gas_keys() {
    static const std::vector<Key> declared = {
        {"type", one_of({"gas"}), "", "the kind of fluid"},
        {"composition", "table", "", "by mole, in fractions or per cent: `{ CH4 = 0.93, C2H6 = 0.07 }`"},
        {"molar_mass", Quantity::molar_mass, "", "in place of a composition"},
        {"specific_gravity", Quantity::dimensionless, "", "in place of a composition: the molar mass over air's"},
        {"compressibility", Quantity::dimensionless, "1", "Z at the flowing state"},
        {"isentropic_exponent", Quantity::dimensionless, "", "for a meter in which the gas expands"},
        {"viscosity", Quantity::viscosity, "", "for a meter that needs it"},
    };
    return declared;
}

const std::vector<Key>& liquid_keys() {
    static const std::vector<Key> declared = {
        {"type", one_of({"liquid"}), "", "the kind of fluid"},
        {"density", "density, or `[[temperature, density], …]`", "", "constant or tabulated"},
        {"specific_gravity", "number, or `[[temperature, number], …]`", "", "the density over water's at 60 °F"},
        {"viscosity", "viscosity, or `[[temperature, viscosity], …]`", "", "for a meter that needs it"},
    };
    return declared;
}

FluidPointer read_fluid(const Setting& table) {
    const std::size_t errors_before = table.diagnostics().error_count();
    const Node* type = table.node()->find("type");
    if (type == nullptr) table.reject(R"(needs type = "gas" or type = "liquid")");
    const auto kind = table.child(type, "type").choice({"gas", "liquid"});
    if (!kind) return nullptr;
    Keys keys(table, *kind == 0 ? gas_keys() : liquid_keys());
    const auto make = *kind == 0 ? read_gas(keys) : read_liquid(keys);
    try {
        return table.diagnostics().error_count() == errors_before ? make() : nullptr;
    } catch (const InputError& error) {
        table.reject(error.what());
        return nullptr;
    }
}

}  // namespace cellflow
