#include "plugins/registry/model/equations.hpp"

#include <fmt/format.h>

#include <cmath>

#include "conversions/elementary.hpp"

namespace cellflow {
namespace {

/// A value on a limit is within it, even where converting its unit has moved it by a few bits.
Interval with_slack(Interval allowed) {
    constexpr double slack = 1e-12;
    return {allowed.low - slack * std::abs(allowed.low), allowed.high + slack * std::abs(allowed.high)};
}

CELLFLOW_VECTORISED void apply_limit(const Limit& limit, std::span<const double> values, std::span<Flags> flags) {
    const Interval allowed = with_slack(limit.allowed);
    const Flags reason = limit.reason;
#pragma omp simd
    for (std::size_t i = 0; i < values.size(); ++i) {
        flags[i] |= flag_if(values[i] < allowed.low, reason) | flag_if(values[i] > allowed.high, reason);
    }
}

}  // namespace

Equations::Memories Equations::make_memories() const {
    Memories memories;
    memories.reserve(steps_.size());
    for (const auto& step : steps_) memories.push_back(step->memory());
    return memories;
}

void Equations::run(Block& rows, const Memories& memories, std::span<const std::int64_t> time_ns) const {
    for (std::size_t i = 0; i < steps_.size(); ++i) {
        steps_[i]->compute(rows);
        if (!memories.empty() && memories[i]) memories[i]->apply(rows, time_ns);
    }
    for (const auto& [slot, limit] : limits_) apply_limit(limit, rows[slot], rows.flags());
    for (const auto& [reason, why] : doubts_) {
        for (Flags& flags : rows.flags()) flags |= reason;
    }
}

std::string breach(const Limit& limit, double value) {
    const Interval allowed = with_slack(limit.allowed);
    const bool low = value < allowed.low;
    if (!low && !(value > allowed.high)) return "";
    const std::string unit =
        limit.quantity == Quantity::dimensionless ? "" : " " + std::string(si_unit(limit.quantity));
    return fmt::format("{} {:.6g}{} is {} {:.6g}{}", limit.name, value, unit, low ? "below" : "above",
                       low ? limit.allowed.low : limit.allowed.high, unit);
}

}  // namespace cellflow
