#include "conversions/status.hpp"

#include <utility>

namespace cellflow {

std::string_view name_of(Quality quality) {
    if (quality == Quality::good) return "good";
    return quality == Quality::uncertain ? "uncertain" : "bad";
}

std::vector<std::string> reason_names(Flags flags) {
    static constexpr std::pair<Flags, std::string_view> reasons[] = {
        {flag::missing, "missing"},
        {flag::stale, "stale"},
        {flag::invalid, "invalid"},
        {flag::not_converged, "not_converged"},
        {flag::unchoked, "unchoked"},
        {flag::cutoff, "cutoff"},
        {flag::reverse, "reverse"},
        {flag::input, "input"},
        {flag::reynolds, "reynolds"},
        {flag::pressure_ratio, "pressure_ratio"},
        {flag::beta, "beta"},
        {flag::diameter, "diameter"},
        {flag::calibration, "calibration"},
        {flag::incompressible, "incompressible"},
        {flag::fluid_range, "fluid_range"},
        {flag::humidity, "humidity"},
        {flag::phase, "phase"},
        {flag::temperature, "temperature"},
        {flag::uncertainty, "uncertainty"},
        {flag::limit, "limit"},
        {flag::gap, "gap"},
        {flag::clock, "clock"},
        {flag::fallback, "fallback"},
        {flag::frozen, "frozen"},
    };
    std::vector<std::string> names;
    for (const auto& [reason, name] : reasons) {
        if (has(flags, reason)) names.emplace_back(name);
    }
    return names;
}

}  // namespace cellflow
