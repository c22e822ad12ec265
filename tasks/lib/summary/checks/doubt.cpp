#include <algorithm>

#include "tasks/lib/summary/checks/check.hpp"

namespace cellflow {
namespace {

Check doubt_check(const std::string& label, Flags flags, const Doubt& doubt, double tolerance) {
    Check check{label, "", no_value, no_value, tolerance, {}, "", "%"};
    if (is_bad(flags))
        return check.lacks(
            label == "pm" ? "it needs sound flows, and `filter_before` and `filter_after` in the table of intervals"
                          : "it has no sound rows");
    check.value = share_of(doubt);
    check.verdict = flags_of(doubt, tolerance) == 0 ? Verdict::pass : Verdict::fail;
    if (check.verdict == Verdict::fail) check.message = "the main cause is " + doubt.causes.at(0).name;
    return check;
}

/// The results of an emission test are its masses, its work, its distance, and what follows from those. In any other
/// test, every published value is a result.
std::vector<Check> doubts_of_results(const Cell& cell, const IntervalSummary& interval) {
    std::vector<Check> all;
    const TestRates rates = rates_of(cell, interval);
    const Emissions emissions = emissions_of(cell, interval);
    for (std::size_t k = 0; k < rates.masses.size(); ++k) {
        const MassRate& mass = rates.masses[k];
        if (!mass.is_measured) continue;
        const double tolerance = tolerance_of(cell, mass.meter);
        all.push_back(doubt_check(mass.label, mass.rate.flags, mass.rate.doubt, tolerance));
        for (const std::vector<SpecificMass>* results : {&emissions.per_work, &emissions.per_distance}) {
            if (!results->empty() && !is_bad((*results)[k].flags))
                all.push_back(doubt_check(mass.label, 0, (*results)[k].doubt, tolerance));
        }
    }
    if (rates.power && !rates.masses.empty() && is_bad(rates.power->flags))
        all.push_back(doubt_check("work", rates.power->flags, {}, tolerance_of(cell, "")));
    if (rates.speed && is_bad(rates.speed->flags))
        all.push_back(doubt_check("distance", rates.speed->flags, {}, tolerance_of(cell, "")));
    for (const CarbonBalance& each : emissions.carbon) {
        if (!is_bad(each.flags))
            all.push_back(doubt_check(each.meter + ".carbon_balance", 0, each.doubt, tolerance_of(cell, each.meter)));
    }
    for (std::size_t i = 0; i < interval.values.size() && rates.masses.empty(); ++i) {
        const ValueSummary& value = interval.values[i];
        const CellMeter& meter = cell.meter(value.meter);
        if (meter.limit || lacks_divisor(value) || !is_published(cell, value)) continue;
        all.push_back(doubt_check(value.label, value.flags, value.doubt, meter.model->totals.tolerance));
    }
    return all;
}

}  // namespace

/// For each interval, the result that has the most doubt.
std::vector<Check> check_doubt(const TestRecord& test) {
    std::vector<Check> checks;
    const Emissions names = emissions_of(test.cell, test.intervals[0]);
    for (const auto& [name, standard] : test_of(test.cell).standards) {
        if (std::ranges::count(standard.is_per_distance ? names.per_distance : names.per_work, name,
                               &SpecificMass::name) == 0)
            checks.push_back(Check{name}.lacks(std::string("it has a standard, but the cell gives no such result in ") +
                                               (standard.is_per_distance ? "g/km" : "g/kWh")));
    }
    for (const IntervalSummary& interval : test.intervals) {
        const std::vector<Check> all = doubts_of_results(test.cell, interval);
        const auto worst = std::ranges::max_element(
            all, {}, [](const Check& each) { return std::pair(each.verdict, std::max(0.0, each.value)); });
        if (worst != all.end()) checks.emplace_back(*worst).interval = interval.name;
    }
    return checks;
}

}  // namespace cellflow
