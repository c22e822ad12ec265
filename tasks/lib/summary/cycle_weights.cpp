#include "tasks/lib/summary/cycle_weights.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "conversions/text.hpp"

namespace cellflow {

std::string apply_cycle(const NamedCycle& cycle, std::vector<IntervalSummary>& intervals) {
    const bool has_weights =
        std::ranges::any_of(intervals, [](const IntervalSummary& each) { return each.weight > 0; });
    std::vector<IntervalSummary*> modes;
    for (IntervalSummary& each : intervals) {
        if (!has_weights || each.weight > 0) modes.push_back(&each);
    }
    const std::size_t count = modes.size();
    if (count > cycle.weights.size() && !has_weights) {
        modes.clear();
        for (std::size_t mode = 1; mode <= cycle.weights.size(); ++mode) {
            const std::string name = std::to_string(mode);
            if (std::ranges::count(intervals, name, &IntervalSummary::name) == 1)
                modes.push_back(&*std::ranges::find(intervals, name, &IntervalSummary::name));
        }
    }
    if (modes.size() != cycle.weights.size())
        return fmt::format("the cycle has {} intervals, and the test has {}", cycle.weights.size(), count);
    for (std::size_t i = 0; i < modes.size() && has_weights; ++i) {
        constexpr double rounding = 0.0005;
        if (std::abs(modes[i]->weight.value() - cycle.weights[i]) > rounding)
            return fmt::format("'{}' has the weight {}, and the cycle gives it {:.4g}", printable(modes[i]->name),
                               modes[i]->weight.value(), cycle.weights[i]);
    }
    for (std::size_t i = 0; i < modes.size(); ++i) modes[i]->weight = cycle.weights[i];
    if (cycle.ends_with_idle) modes.back()->counted_power = 0;
    return "";
}

}  // namespace cellflow
