#include "tasks/lib/summary/reference_cycle.hpp"

#include <algorithm>
#include <cmath>

namespace cellflow {

std::vector<CyclePoint> cycle_points(const ReferenceCycle& cycle, const TestSignals& signals,
                                     const IntervalSummary& interval, bool includes_end) {
    const Trace& speeds = signals[cycle.speed];
    const Trace& torques = signals[cycle.torque];
    if (!interval.times_ns || torques.size() == 0) return {};
    const auto [start_ns, end_ns] = *interval.times_ns;
    const auto value_at = [](const Trace& trace, std::int64_t time_ns, double shift) {
        const double time = trace.seconds_of(time_ns) + shift;
        const double slack = trace.size() > 1 ? trace.mean_step() / 2 : 0;
        return trace.size() > 0 && time >= -slack && time <= trace.length() + slack ? trace.value_at(time) : no_value;
    };
    std::vector<CyclePoint> points;
    for (std::size_t i = 0; i < speeds.size(); ++i) {
        const std::int64_t time_ns = shifted(speeds.origin_ns(), std::llround(speeds.seconds()[i] * 1e9));
        if (time_ns < start_ns || time_ns > end_ns || (time_ns == end_ns && !includes_end)) continue;
        const CyclePoint point{time_ns,
                               speeds.values()[i],
                               value_at(torques, time_ns, 0),
                               cycle.demand ? value_at(signals[*cycle.demand], time_ns, 0) : no_value,
                               value_at(signals.speed, time_ns, cycle.shift),
                               value_at(signals.torque, time_ns, cycle.shift)};
        if (!std::isnan(point.reference_torque)) points.push_back(point);
    }
    return points;
}

double counted_power(const ReferenceCycle& cycle, const TestSignals& signals, const IntervalSummary& interval,
                     double power) {
    const std::vector<CyclePoint> within = cycle_points(cycle, signals, interval, false);
    if (within.empty() || signals.power.size() < 2) return power;
    // A steady mode with no reference load has no power, whatever the dynamometer reads.
    const auto is_unloaded = [](const CyclePoint& point) { return point.reference_torque == 0; };
    if (std::ranges::all_of(within, is_unloaded)) return 0;

    const auto work = [&](std::int64_t from_ns, std::int64_t to_ns, double shift) {
        const double seconds = to_seconds(to_ns - from_ns);
        return seconds * signals.power.means(signals.power.seconds_of(from_ns) + shift, seconds, 1)[0];
    };
    const auto [start_ns, end_ns] = interval.times_ns.value();
    double change = work(start_ns, end_ns, cycle.shift) - work(start_ns, end_ns, 0);
    const std::vector<CyclePoint> points = cycle_points(cycle, signals, interval, true);
    for (std::size_t i = 1; i < points.size(); ++i) {
        if (points[i - 1].is_unloaded_idle(cycle) && points[i].is_unloaded_idle(cycle))
            change -= work(points[i - 1].time_ns, points[i].time_ns, cycle.shift);
    }
    return std::max(power + change / interval.seconds(), 0.0);
}

}  // namespace cellflow
