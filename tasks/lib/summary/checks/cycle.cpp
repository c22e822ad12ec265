#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>

#include "plugins/registry/fit/least_squares.hpp"
#include "tasks/lib/summary/checks/check.hpp"
#include "tasks/lib/summary/cycle_weights.hpp"
#include "tasks/lib/summary/reference_cycle.hpp"

namespace cellflow {
namespace {

/// A column of Table 2 of 40 CFR 1065.514. The intercept and the standard error are shares of the values of two keys.
struct CycleCriteria {
    std::string_view name;
    std::string_view unit;
    double least_slope = 0;
    double intercept = 0;
    std::string_view intercept_key;
    double standard_error = 0;
    std::string_view standard_error_key;
    double r_squared = 0;
};

enum CycleQuantity : std::size_t { of_speed, of_torque, of_power };

constexpr double greatest_slope = 1.030;
constexpr CycleCriteria cycle_criteria[] = {{"speed", "rpm", 0.950, 0.10, "idle_speed", 0.05, "max_speed", 0.970},
                                            {"torque", "N m", 0.830, 0.02, "max_torque", 0.10, "max_torque", 0.850},
                                            {"power", "kW", 0.830, 0.02, "max_power", 0.10, "max_power", 0.910}};

/// Table 1 of 1065.514: whether a point may be left out of each regression.
std::array<bool, 3> omissions(const CyclePoint& point, const ReferenceCycle& cycle) {
    constexpr double end_of_travel = 0.005;
    const bool is_least = point.demand <= end_of_travel;
    if (!cycle.max_torque || !(is_least || point.demand >= 1 - end_of_travel)) return {};
    // How far the engine misses the reference on the side where the demand can do no more. 1 is the table's allowance.
    const double side = is_least ? 1 : -1;
    const double speed_miss = side * (point.speed - point.reference_speed) / (0.02 * point.reference_speed);
    const double torque_miss = side * (point.torque - point.reference_torque) / (0.02 * *cycle.max_torque);
    const bool cannot_follow = (speed_miss > 0 || torque_miss > 0) && !(speed_miss > 1 && torque_miss > 1);
    const bool is_motoring = is_least && point.reference_torque < 0;
    const bool is_idle = is_least && point.is_unloaded_idle(cycle) && std::abs(torque_miss) <= 1;
    // Where the table allows either, the one that misses by more is left out. But no point loses both.
    const bool omits_speed = is_idle || (cannot_follow && !is_motoring && speed_miss > torque_miss);
    const bool omits_torque = is_motoring || (cannot_follow && !omits_speed);
    return {omits_speed, omits_torque, omits_speed || omits_torque};
}

std::pair<double, double> reference_and_feedback(const CyclePoint& point, CycleQuantity quantity) {
    constexpr double turn = 2 * std::numbers::pi;
    if (quantity == of_speed) return {point.reference_speed, point.speed};
    if (quantity == of_torque) return {point.reference_torque, point.torque};
    return {turn * point.reference_speed * point.reference_torque, turn * point.speed * point.torque};
}

bool is_steady(const std::vector<CyclePoint>& points, double CyclePoint::*member) {
    return std::ranges::all_of(points, [&](const CyclePoint& each) { return each.*member == points[0].*member; });
}

std::optional<double> figure_of(std::string_view key, const ReferenceCycle& cycle) {
    return key == "idle_speed"   ? cycle.idle_speed
           : key == "max_speed"  ? cycle.max_speed
           : key == "max_torque" ? cycle.max_torque
                                 : cycle.max_power;
}

/// Each statistic is rounded to the digits of its limit before they are compared.
void add_regression(const std::vector<CyclePoint>& points, CycleQuantity quantity, const ReferenceCycle& cycle,
                    const std::string& interval, std::vector<Check>& checks) {
    const CycleCriteria& criteria = cycle_criteria[quantity];
    const auto add = [&](std::string_view statistic, double value, double low, double high) -> Check& {
        return checks.emplace_back(Check{fmt::format("{}{}", criteria.name, statistic), interval, value, low, high});
    };
    std::vector<double> references;
    std::vector<double> feedbacks;
    const Unit unit = find_unit(criteria.unit).value();
    Regression shown{std::string(criteria.name), std::string(criteria.unit)};
    for (const CyclePoint& point : points) {
        const auto [reference, feedback] = reference_and_feedback(point, quantity);
        const bool is_omitted = omissions(point, cycle)[quantity];
        (is_omitted ? shown.omitted : shown.points).push_back({unit.from_si(reference), unit.from_si(feedback)});
        if (is_omitted) continue;
        references.push_back(reference);
        feedbacks.push_back(feedback);
    }
    const Series y(feedbacks.data(), feedbacks.size());
    const std::optional<LinearFit> line =
        references.size() < 3 ? std::nullopt
                              : try_least_squares(powers_of({references.data(), references.size()}, 0, 2), y);
    if (!line) {
        add("", no_value, no_value, no_value).lacks("a regression needs three points, and a reference that changes");
        return;
    }
    const auto to_three_decimals = [](double value) { return std::round(value * 1000) / 1000; };
    const auto add_share_of = [&](std::string_view statistic, double value, double share, std::string_view key,
                                  bool has_sign) {
        const double whole = figure_of(key, cycle).value_or(no_value);
        Check& check = add(statistic, value, has_sign ? -share * whole : no_value, share * whole);
        check.unit = criteria.unit;
        const double last_digit = (share < 0.1 ? 0.001 : 0.01) * whole;  // the limits have two digits
        check.judge(std::round(value / last_digit) * last_digit);
        if (std::isnan(whole)) check.lacks(fmt::format("its limit needs `{}` in [test.reference]", key));
    };
    const double slope = line->coefficients[1];
    const double r2 = r_squared(y, line->fitted);
    const std::size_t omitted = points.size() - references.size();
    add(".slope", slope, criteria.least_slope, greatest_slope).judge(to_three_decimals(slope)).message =
        omitted > 0 ? fmt::format("{} of {} points are left out", omitted, points.size()) : "";
    shown.slope = slope;
    shown.intercept = unit.from_si(line->coefficients[0]);
    checks.back().regression = std::make_shared<const Regression>(std::move(shown));
    add_share_of(".intercept", line->coefficients[0], criteria.intercept, criteria.intercept_key, true);
    add_share_of(".see", standard_error(y - line->fitted, 2), criteria.standard_error, criteria.standard_error_key,
                 false);
    add(".r2", r2, criteria.r_squared, no_value).judge(to_three_decimals(r2));
}

/// Why the reference or the engine does not cover the interval; empty if both do. Removes the points with no feedback.
std::string coverage_fault(std::vector<CyclePoint>& points, const IntervalSummary& interval,
                           const ReferenceCycle& cycle) {
    if (points.empty()) return "the reference has no point in this interval";
    if (std::ranges::any_of(points, [](const CyclePoint& each) { return each.demand > 1.5; }))
        return "the demand is far above 100 %; give its column the unit %";
    const double span = to_seconds(points.back().time_ns - points[0].time_ns);
    const double step = points.size() > 1 ? span / static_cast<double>(points.size() - 1) : interval.seconds();
    // The engine's log may run on for a little longer than the cycle.
    if (span + 2 * step + std::abs(cycle.shift) < 0.95 * interval.seconds())
        return fmt::format("the reference covers only {:.6g} s of {:.6g} s", span, interval.seconds());
    const auto lacking = static_cast<double>(
        std::erase_if(points, [](const CyclePoint& each) { return std::isnan(each.speed + each.torque); }));
    if (points.empty() || lacking * step > std::abs(cycle.shift) + step + 0.01 * span)
        return fmt::format("the engine has no sound row for {} of the reference's points", lacking);
    return "";
}

/// 40 CFR 1065.514. Steady modes are joined into one series, and an engine at one speed is judged by its torque alone.
std::vector<Check> compare_with_reference(const TestRecord& test) {
    if (!test_of(test.cell).reference) return {};
    if (!test.signals.reference_fault().empty()) return {Check{"reference"}.lacks(test.signals.reference_fault())};
    ReferenceCycle cycle = test_of(test.cell).reference.value();
    const ValueSummary* peak = test.intervals[0].find(only_engine(test.cell)->name, "peak_power");
    if (!cycle.max_power && peak != nullptr && peak->mean > 0) cycle.max_power = peak->mean;

    std::vector<Check> checks;
    const auto judge_series = [&](const std::vector<CyclePoint>& points, const std::string& name) {
        for (const CycleQuantity quantity : {of_speed, of_torque, of_power}) {
            if (quantity == of_torque || !is_steady(points, &CyclePoint::reference_speed))
                add_regression(points, quantity, cycle, name, checks);
        }
    };
    // A mode may begin with the ramp that leads to it, so a named cycle of modes or one steady interval decides for
    // all.
    const std::optional<NamedCycle>& named = test_of(test.cell).cycle;
    const auto is_mode = [&](const IntervalSummary& interval) {
        const std::vector<CyclePoint> points = cycle_points(cycle, test.signals, interval, false);
        return !points.empty() && is_steady(points, &CyclePoint::reference_speed) &&
               is_steady(points, &CyclePoint::reference_torque);
    };
    const bool has_modes = named ? !named->weights_masses : std::ranges::any_of(test.intervals, is_mode);
    std::vector<CyclePoint> modes;
    for (const IntervalSummary& interval : test.intervals) {
        std::vector<CyclePoint> points = cycle_points(cycle, test.signals, interval, !has_modes);
        if (const std::string fault = coverage_fault(points, interval, cycle); !fault.empty()) {
            checks.push_back(Check{"reference", interval.name}.lacks(fault));
        } else if (has_modes) {
            modes.insert(modes.end(), points.begin(), points.end());
        } else {
            judge_series(points, interval.name);
        }
    }
    if (!modes.empty()) judge_series(modes, "");
    return checks;
}

}  // namespace

std::vector<Check> check_cycle(const TestRecord& test) {
    std::vector<Check> checks = compare_with_reference(test);
    for (const IntervalSummary& interval : test.intervals) {
        if (interval.idle_load > largest_idle_load) {
            checks.push_back({"idle", interval.name, *interval.idle_load, no_value, largest_idle_load, Verdict::fail,
                              "the cycle's last mode is idle, but this interval has a load", "%"});
        }
    }
    return checks;
}

}  // namespace cellflow
