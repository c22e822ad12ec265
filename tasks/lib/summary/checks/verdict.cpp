#include <algorithm>
#include <cmath>

#include "tasks/lib/summary/checks/check.hpp"

namespace cellflow {
namespace {

struct KindOfCheck {
    std::string_view name;
    std::vector<Check> (*make)(const TestRecord& test);
    std::string_view needs;  ///< if an emission test should have this check: what the cell file must give for it
};

constexpr KindOfCheck kinds_of_check[] = {
    {"carbon_balance", check_carbon_balance, "a measured `fuel_flow`, and a flow of air or of exhaust"},
    {"drift", check_drift, "`drift` on the analysers"},
    {"range", check_range, "`full_scale` on the analysers"},
    {"cycle", check_cycle, "[test.reference]"},
    {"proportional_sampling", check_proportional_sampling},
    {"weights", check_weights},
    {"doubt", check_doubt},
    {"limit", check_limits},
    {"calibration_due", check_calibration_due, "`due` on the meters"},
};

}  // namespace

std::string_view name_of(Verdict verdict) {
    return verdict == Verdict::pass ? "PASS" : verdict == Verdict::fail ? "FAIL" : "UNKNOWN";
}

Check& Check::judge(double rounded_value) {
    constexpr double rounding = 1e-12;
    const bool is_outside =
        rounded_value < low - rounding * std::abs(low) || rounded_value > high + rounding * std::abs(high);
    verdict = is_outside ? Verdict::fail : Verdict::pass;
    return std::isnan(rounded_value) ? lacks("it has no value") : *this;
}

Check& Check::lacks(std::string what) {
    verdict = Verdict::unknown;
    message = std::move(what);
    return *this;
}

TestVerdict judge_test(const TestRecord& test) {
    const bool is_emission_test =
        std::ranges::any_of(test.cell.meters, [](const CellMeter& meter) { return meter.type->name == "exhaust"; });
    TestVerdict result;
    for (const KindOfCheck& kind : kinds_of_check) {
        std::vector<Check> checks = kind.make(test);
        if (checks.empty() && is_emission_test && !kind.needs.empty())
            result.not_checked.emplace_back(kind.name, kind.needs);
        for (Check& check : checks) {
            check.name = kind.name;
            result.checks.push_back(std::move(check));
        }
    }
    if (!result.checks.empty()) result.verdict = std::ranges::max_element(result.checks, {}, &Check::verdict)->verdict;
    return result;
}

}  // namespace cellflow
