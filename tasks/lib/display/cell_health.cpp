#include "tasks/lib/display/cell_health.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "conversions/text.hpp"
#include "tasks/lib/display/doubt_text.hpp"

namespace cellflow {
namespace {

CellHealth health_of_alarms(const CellAlarms& alarms) {
    const auto warnings = std::ranges::count_if(alarms.current, &Alarm::is_warning);
    std::vector<std::string> parts;
    for (const auto& [count, word] :
         {std::pair(std::ssize(alarms.current) - warnings, "alarm"), {warnings, "warning"}}) {
        if (count > 0) parts.push_back(fmt::format("{} {}{}", count, word, count == 1 ? "" : "s"));
    }
    return {alarms.is_alarmed() ? MeterState::bad : MeterState::uncertain, "The cell has " + joined(parts, " and ")};
}

CellHealth health_of_meters(const Cell& cell, const std::vector<MeterView>& meters) {
    using enum MeterState;
    const auto others = std::ssize(meters) - std::ranges::count(meters, good, &MeterView::state) - 1;
    for (const MeterState state : {bad, stale, uncertain, waiting}) {
        const auto worst = std::ranges::find(meters, state, &MeterView::state);
        if (worst == meters.end()) continue;
        return {state, fmt::format("{} is {}: {}{}", worst->meter->name, name_of(state), cause_text(*worst),
                                   others > 0 ? fmt::format(" (and {} more not good)", others) : "")};
    }
    for (const MeterView& view : meters) {
        for (const MeterView::TotalView& total : view.totals) {
            if (total.is_good()) continue;
            return {uncertain, fmt::format("{}.{} is {}", view.meter->name, total.name,
                                           status_with_doubt(total.flags, total.doubt, cell))};
        }
    }
    return {good, meters.size() == 1 ? "The meter is good" : fmt::format("All {} meters are good", meters.size())};
}

}  // namespace

CellHealth cell_health(const Cell& cell, bool is_connected, const CellAlarms& alarms,
                       const std::vector<MeterView>& meters) {
    if (!is_connected) return {MeterState::bad, "The cell is gone: nothing here is current"};
    CellHealth health = alarms.current.empty() ? health_of_meters(cell, meters) : health_of_alarms(alarms);
    if (std::ranges::any_of(meters, &MeterView::replayed)) health.sentence += " (replay)";
    return health;
}

std::string cause_text(const MeterView& meter) {
    return joined(meter.reasons) + (meter.suspects.empty() ? "" : "; check " + joined(meter.suspects));
}

}  // namespace cellflow
