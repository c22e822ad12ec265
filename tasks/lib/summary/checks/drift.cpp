#include <algorithm>
#include <cmath>
#include <map>

#include "tasks/lib/summary/checks/check.hpp"

namespace cellflow {
namespace {

constexpr double largest_drift = 0.04;

/// Whether the analyser of a result has a correction for drift.
bool is_corrected(const MassRate& mass, const Cell& cell) {
    static const std::map<std::string, std::vector<std::string>> analysers = {
        {"nox", {"nox", "no", "no2"}}, {"nmhc", {"thc", "ch4"}}, {"nox_nmhc", {"nox", "no", "no2", "thc", "ch4"}}};
    if (mass.meter.empty() || mass.name == "fuel") return false;
    const CellMeter& meter = cell.meter(mass.meter);
    const std::vector<std::string> inputs =
        analysers.contains(mass.name) ? analysers.at(mass.name) : std::vector{mass.name};
    return std::ranges::any_of(meter.model->inputs.readings, [&](const Reading& reading) {
        return reading.drift && (meter.type->name != "exhaust" || std::ranges::count(inputs, reading.name) > 0);
    });
}

/// The regulation judges each gas that has a standard, and CO2, which the chemical balance needs. If the cell file
/// gives no standard, any gas may have one.
bool is_judged(const MassRate& mass, const std::vector<MassRate>& all, const Cell& cell) {
    const auto& standards = test_of(cell).standards;
    const auto is_regulated_gas = [&](const MassRate& each) {
        return !each.meter.empty() && standards.contains(each.name);
    };
    if (std::ranges::any_of(all, is_regulated_gas))
        return standards.contains(mass.name) || (mass.name == "co2" && is_corrected(mass, cell));
    return mass.name != "nox_nmhc" && mass.is_measured && is_corrected(mass, cell);
}

/// The mass for each second that the gas's standard allows; 0 if it has none.
double allowed_rate(const std::string& name, const TestRates& rates, const Cell& cell) {
    const auto& standards = test_of(cell).standards;
    if (!standards.contains(name)) return 0;
    const std::optional<Rate>& basis = standards.at(name).is_per_distance ? rates.speed : rates.power;
    return basis && basis->value > 0 ? standards.at(name).value * basis->value : 0;
}

Check drift_of(const MassRate& corrected, const MassRate& uncorrected, double allowed, const std::string& interval) {
    const double change = corrected.rate.value - uncorrected.rate.value;
    const double base = std::max(std::abs(uncorrected.rate.value), allowed);
    Check check{corrected.label, interval, change == 0 ? 0 : change / base, -largest_drift, largest_drift, {}, "", "%"};
    if (is_bad(corrected.rate.flags | uncorrected.rate.flags)) return check.lacks("the gas has no sound rows");
    if (check.judge().verdict == Verdict::fail && allowed == 0 && corrected.name != "co2")
        check.message = "with a standard in [test] `standards`, the limit is 4 % of that, if it is larger";
    return check;
}

}  // namespace

/// 40 CFR 1065.550(b): each gas must pass in every interval, or else in the composite.
std::vector<Check> check_drift(const TestRecord& test) {
    if (test.uncorrected.empty()) return {};
    const Cell& cell = test.cell;
    std::vector<std::pair<TestRates, TestRates>> rates;
    for (std::size_t i = 0; i < test.intervals.size(); ++i)
        rates.emplace_back(rates_of(cell, test.intervals[i]), rates_of(cell, test.uncorrected[i]));
    const std::optional<TestRates> composite = composite_rates(cell, test.intervals, NegativeMass::counts);
    const std::optional<TestRates> plain_composite = composite_rates(cell, test.uncorrected, NegativeMass::counts);
    // An interval may be judged by its mass rate, with the composite power. A cycle that weights masses has no such
    // power.
    const bool has_mean_power = composite && !(test_of(cell).cycle && test_of(cell).cycle->weights_masses);

    std::vector<Check> checks;
    for (std::size_t k = 0; k < rates[0].first.masses.size(); ++k) {
        const MassRate& gas = rates[0].first.masses[k];
        if (gas.meter.empty() || gas.name == "fuel" || !is_judged(gas, rates[0].first.masses, cell)) continue;
        if (!is_corrected(gas, cell)) {
            checks.push_back(Check{gas.label}.lacks("it has a standard, but its analyser has no `drift`"));
            continue;
        }
        const double by_composite = composite ? allowed_rate(gas.name, *composite, cell) : 0;
        std::vector<Check> own;
        for (std::size_t i = 0; i < rates.size(); ++i) {
            const double allowed =
                std::max(allowed_rate(gas.name, rates[i].first, cell), has_mean_power ? by_composite : 0);
            own.push_back(
                drift_of(rates[i].first.masses[k], rates[i].second.masses[k], allowed, test.intervals[i].name));
        }
        const auto passes = [](const Check& check) { return check.verdict == Verdict::pass; };
        if (composite && plain_composite && !std::ranges::all_of(own, passes)) {
            own.push_back(drift_of(composite->masses[k], plain_composite->masses[k], by_composite, "composite"));
            if (passes(own.back())) own.erase(own.begin(), own.end() - 1);
        }
        checks.insert(checks.end(), own.begin(), own.end());
    }
    return checks;
}

}  // namespace cellflow
