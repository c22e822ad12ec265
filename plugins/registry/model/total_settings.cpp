#include "plugins/registry/model/total_settings.hpp"

namespace cellflow {

std::optional<Variable> total_of(const Variable& rate) {
    using enum Quantity;
    constexpr std::pair<Quantity, Quantity> integrals[] = {
        {mass_flow, mass},         {volume_flow, volume}, {standard_volume_flow, standard_volume},
        {molar_flow, amount},      {power, energy},       {velocity, length},
        {frequency, dimensionless}};
    constexpr std::string_view flow_suffix = "_flow";
    std::string_view stem = rate.name;
    if (stem.ends_with(flow_suffix)) stem.remove_suffix(flow_suffix.size());
    for (const auto& [of_rate, of_total] : integrals) {
        // An uncertainty has the unit of a flow, but uncertainties do not add up as flows do.
        if (of_rate == rate.quantity && rate.name != "mass_flow_uncertainty")
            return Variable{"total_" + std::string(stem), of_total};
    }
    return std::nullopt;
}

}  // namespace cellflow
