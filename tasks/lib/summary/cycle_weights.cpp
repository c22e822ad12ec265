#include "tasks/lib/summary/cycle_weights.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "conversions/text.hpp"
#include "tasks/lib/summary/test_rates.hpp"

namespace cellflow {
namespace {

using Modes = std::vector<IntervalSummary*>;

/// The intervals named 1, 2, 3 and so on; none unless each of these names occurs once.
Modes numbered_modes(std::size_t count, std::vector<IntervalSummary>& intervals) {
    Modes modes;
    for (std::size_t mode = 1; mode <= count; ++mode) {
        const std::string name = std::to_string(mode);
        if (std::ranges::count(intervals, name, &IntervalSummary::name) != 1) return {};
        modes.push_back(&*std::ranges::find(intervals, name, &IntervalSummary::name));
    }
    return modes;
}

/// Why these cannot be the cycle's modes; empty if they can.
std::string fault_of_modes(const NamedCycle& cycle, const Modes& modes) {
    for (std::size_t i = 0; i < modes.size(); ++i) {
        const IntervalSummary& mode = *modes[i];
        constexpr double rounding = 0.0005;
        if (mode.weight && std::abs(*mode.weight - cycle.weights[i]) > rounding)
            return fmt::format("'{}' has the weight {}, and the cycle gives it {:.4g}", printable(mode.name),
                               *mode.weight, cycle.weights[i]);
        if (cycle.weights_masses && std::abs(mode.seconds() - modes[0]->seconds()) > 0.02 * modes[0]->seconds())
            return fmt::format("both runs follow one cycle, but they last {:.6g} s and {:.6g} s", modes[0]->seconds(),
                               mode.seconds());
    }
    return "";
}

}  // namespace

std::string apply_cycle(const NamedCycle& cycle, const Cell& cell, std::vector<IntervalSummary>& intervals) {
    const bool has_weights =
        std::ranges::any_of(intervals, [](const IntervalSummary& each) { return each.weight > 0; });
    Modes modes = has_weights ? Modes{} : numbered_modes(cycle.weights.size(), intervals);
    const bool is_numbered = !modes.empty();
    for (IntervalSummary& each : intervals) {
        if (!is_numbered && (!has_weights || each.weight > 0)) modes.push_back(&each);
    }
    if (modes.size() != cycle.weights.size())
        return fmt::format("the cycle has {} intervals, and the test has {}", cycle.weights.size(), modes.size());
    const auto times_of = [](const IntervalSummary* mode) { return mode->times_ns; };
    if (!is_numbered && !has_weights && !std::ranges::is_sorted(modes, std::less<>(), times_of))
        return "the intervals are not in the order of their times; name them 1, 2, 3 and so on, or give them weights";
    if (std::string fault = fault_of_modes(cycle, modes); !fault.empty()) return fault;
    for (std::size_t i = 0; i < modes.size(); ++i) modes[i]->weight = cycle.weights[i];
    const auto power_of = [&](const IntervalSummary* mode) {
        return std::max(0.0, rates_of(cell, *mode).power.value_or(Rate{}).value);
    };
    const double greatest = power_of(*std::ranges::max_element(modes, {}, power_of));
    if (!cycle.ends_with_idle || greatest == 0) return "";
    IntervalSummary& idle = *modes.back();
    idle.idle_load = power_of(&idle) / greatest;
    if (idle.idle_load <= largest_idle_load) idle.counted_power = 0;
    return "";
}

}  // namespace cellflow
