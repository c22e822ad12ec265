#include "plugins/registry/model/total_settings.hpp"

#include <algorithm>
#include <cmath>

namespace cellflow {

double GatedStep::mean(double from, double to) const {
    if (first_gate <= 0 && last_gate <= 0) return 0;
    const double crossing = first_gate < 0 || last_gate < 0 ? first_gate / (first_gate - last_gate) : 0;
    const double begin = first_gate < 0 ? crossing : 0;
    const double end = last_gate < 0 ? crossing : 1;
    const double low = std::max(from, begin);
    const double high = std::min(to, end);
    if (high <= low) return 0;
    const double middle = ((low + high) / 2 - begin) / (end - begin);
    return std::lerp(first_gate < 0 ? 0 : std::max(first, 0.0), last_gate < 0 ? 0 : std::max(last, 0.0), middle) *
           (high - low) / (to - from);
}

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
