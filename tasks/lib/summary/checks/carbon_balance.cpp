#include <cmath>

#include "tasks/lib/summary/checks/check.hpp"

namespace cellflow {

/// 40 CFR 1065.543
std::vector<Check> check_carbon_balance(const TestRecord& test) {
    std::vector<Check> checks;
    const auto add = [&](const Emissions& emissions, const std::string& interval) {
        for (const CarbonBalance& balance : emissions.carbon) {
            Check& check = checks.emplace_back(Check{
                balance.meter, interval, balance.relative, -largest_carbon_error, largest_carbon_error, {}, "", "%"});
            if (!balance.passes) check.lacks("a flow of carbon has no sound rows");
            if (balance.passes) check.verdict = *balance.passes ? Verdict::pass : Verdict::fail;
            if (check.verdict == Verdict::pass && std::abs(balance.relative) > largest_carbon_error)
                check.message = "it is within the absolute limit for the engine's `peak_power`";
        }
    };
    for (const IntervalSummary& interval : test.intervals) add(emissions_of(test.cell, interval), interval.name);
    if (const std::optional<Emissions> composite = composite_of(test.cell, test.intervals))
        add(*composite, "composite");
    return checks;
}

}  // namespace cellflow
