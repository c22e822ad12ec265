#include "conversions/quantity.hpp"

#include <array>

namespace cellflow {
namespace {

struct QuantityNames {
    std::string_view name;
    std::string_view si_unit;
};

/// In the order of the enumeration.
constexpr QuantityNames quantity_names[] = {
    {"pure number", "1"},
    {"pressure", "Pa"},
    {"pressure difference", "Pa"},
    {"temperature", "K"},
    {"temperature difference", "K"},
    {"length", "m"},
    {"area", "m2"},
    {"volume", "m3"},
    {"standard volume", "Sm3"},
    {"mass", "kg"},
    {"amount of substance", "mol"},
    {"time", "s"},
    {"angle", "rad"},
    {"frequency", "Hz"},
    {"density", "kg/m3"},
    {"mass flow", "kg/s"},
    {"volume flow", "m3/s"},
    {"standard volume flow", "Sm3/s"},
    {"molar flow", "mol/s"},
    {"velocity", "m/s"},
    {"viscosity", "Pa s"},
    {"molar mass", "kg/mol"},
    {"voltage", "V"},
    {"current", "A"},
    {"magnetic flux density", "T"},
    {"power", "W"},
    {"energy", "J"},
    {"torque", "N m"},
    {"specific consumption", "kg/J"},
    {"specific energy", "J/kg"},
    {"change per temperature", "1/K"},
    {"change per pressure", "1/Pa"},
    {"count per volume", "1/m3"},
    {"mass flow per time lag", "kg/s/s"},
    {"kinematic viscosity", "m2/s"},
    {"force", "N"},
    {"acceleration", "m/s2"},
};
static_assert(std::size(quantity_names) == static_cast<std::size_t>(Quantity::acceleration) + 1);

}  // namespace

std::span<const Quantity> all_quantities() {
    static constexpr auto all = [] {
        std::array<Quantity, std::size(quantity_names)> quantities{};
        for (std::size_t i = 0; i < quantities.size(); ++i) quantities[i] = static_cast<Quantity>(i);
        return quantities;
    }();
    return all;
}

std::string_view name_of(Quantity quantity) { return quantity_names[static_cast<std::size_t>(quantity)].name; }

std::string_view si_unit(Quantity quantity) { return quantity_names[static_cast<std::size_t>(quantity)].si_unit; }

}  // namespace cellflow
