#include "tasks/lib/summary/emissions.hpp"

#include <algorithm>
#include <cmath>

namespace cellflow {
namespace {

/// Live rows and replayed rows are never combined.
Flags flags_of_parts(std::initializer_list<const Rate*> parts) {
    Flags flags = 0;
    for (const Rate* part : parts) flags |= part->flags;
    const auto differs = [&](const Rate* part) { return part->is_replayed != (*parts.begin())->is_replayed; };
    return flags | flag_if(!is_bad(flags) && std::ranges::any_of(parts, differs), flag::invalid);
}

SpecificMass divided(const MassRate& mass, const Rate& divisor, const Cell& cell) {
    const Flags flags = flags_of_parts({&mass.rate, &divisor}) | flag_if(divisor.value <= 0, flag::invalid);
    SpecificMass result{mass.label, mass.name, no_value, flags, {1}, mass.is_measured};
    if (is_bad(flags)) return result;
    result.value = mass.rate.value / divisor.value;
    add_share(mass.rate.doubt, result.doubt);
    add_share(divisor.doubt, result.doubt);
    result.flags = flags_of(result.doubt, tolerance_of(cell, mass.meter));
    return result;
}

/// `interval` is null for a composite, which has only a relative error.
CarbonBalance carbon_balance(const CarbonRates& rates, const Cell& cell, const IntervalSummary* interval) {
    const auto& [meter, out, air, fuel] = rates;
    CarbonBalance balance{.meter = meter, .flags = flags_of_parts({&out, &air, &fuel})};
    if (is_bad(balance.flags)) return balance;
    balance.doubt.magnitude = fuel.doubt.magnitude + air.doubt.magnitude;
    for (const Rate* part : {&out, &air, &fuel}) add_causes(part->doubt, 1, balance.doubt);
    balance.flags = flags_of(balance.doubt, tolerance_of(cell, meter));
    const double rate = out.value - fuel.value - air.value;
    balance.relative = rate / (fuel.value + air.value);
    balance.passes = std::abs(balance.relative) <= largest_carbon_error;
    if (interval == nullptr) return balance;
    balance.rate = rate;
    if (interval->has_times) balance.error = rate * interval->seconds();
    // 1065.543(b)(2): any one of the three limits is enough. The other two are in g and g/h, to three decimals.
    const CellMeter* engine = only_engine(cell);
    const ValueSummary* peak_power = engine != nullptr ? interval->find(engine->name, "peak_power") : nullptr;
    const auto limit = [&](double per_kilowatt) { return std::round(per_kilowatt * peak_power->mean) / 1000; };
    if (peak_power != nullptr &&
        (std::abs(balance.error) * 1e3 <= limit(0.007) || std::abs(rate) * 3.6e6 <= limit(0.31)))
        balance.passes = true;
    return balance;
}

Emissions results_of(const TestRates& rates, const Cell& cell, const IntervalSummary* interval) {
    Emissions emissions;
    for (const MassRate& mass : rates.masses) {
        if (rates.power) emissions.per_work.push_back(divided(mass, *rates.power, cell));
        if (rates.speed) emissions.per_distance.push_back(divided(mass, *rates.speed, cell));
        if (rates.fuel && mass.name != "fuel") emissions.per_fuel.push_back(divided(mass, *rates.fuel, cell));
    }
    for (const CarbonRates& each : rates.carbon) emissions.carbon.push_back(carbon_balance(each, cell, interval));
    return emissions;
}

}  // namespace

double tolerance_of(const Cell& cell, const std::string& meter) {
    const auto tolerance = [](const CellMeter& each) { return each.model->totals.tolerance; };
    return tolerance(meter.empty() ? *std::ranges::min_element(cell.meters, {}, tolerance) : cell.meter(meter));
}

Emissions emissions_of(const Cell& cell, const IntervalSummary& interval) {
    return results_of(rates_of(cell, interval), cell, &interval);
}

std::optional<Emissions> composite_of(const Cell& cell, const std::vector<IntervalSummary>& intervals) {
    const std::optional<TestRates> rates = composite_rates(cell, intervals, NegativeMass::is_zero);
    if (!rates || rates->masses.empty()) return std::nullopt;
    return results_of(*rates, cell, nullptr);
}

}  // namespace cellflow
