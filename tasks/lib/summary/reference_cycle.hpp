#pragma once

#include <optional>
#include <vector>

#include "tasks/lib/summary/interval_summary.hpp"
#include "tasks/lib/summary/test_signals.hpp"

/// An engine beside its reference cycle: 40 CFR 1065.514 and 1065.650(d).
namespace cellflow {

/// One point of the reference cycle, with what the engine did there, after the shift. All figures are in SI.
struct CyclePoint {
    std::int64_t time_ns = 0;
    double reference_speed = 0;
    double reference_torque = 0;
    double demand = no_value;
    double speed = no_value;  ///< this and the next are NaN where the engine's rows have not begun, or have ended
    double torque = no_value;

    /// At idle, with no reference torque. Without an idle speed, any point with no reference torque is taken as such.
    bool is_unloaded_idle(const ReferenceCycle& cycle) const {
        constexpr double rounding = 1.005;
        return reference_torque == 0 && reference_speed <= rounding * cycle.idle_speed.value_or(HUGE_VAL);
    }
};

/// The points within an interval. A point on its end belongs to it only if `includes_end`.
std::vector<CyclePoint> cycle_points(const ReferenceCycle& cycle, const TestSignals& signals,
                                     const IntervalSummary& interval, bool includes_end);

/// The work for each second, with the shift, and with no power at idle. `power` is that figure without these rules.
double counted_power(const ReferenceCycle& cycle, const TestSignals& signals, const IntervalSummary& interval,
                     double power);

}  // namespace cellflow
