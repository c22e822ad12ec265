#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "tasks/lib/advice/bad_rows.hpp"
#include "tasks/lib/advice/delay_advice.hpp"
#include "tasks/lib/advice/sampled_rows.hpp"
#include "tasks/lib/cell/cell_logs.hpp"
#include "tasks/lib/engine/engine.hpp"
#include "tasks/lib/engine/sensor_signals.hpp"

namespace cellflow {

/// Looks on while an engine computes logs, and then guesses what may be wrong with the signals.
class Advisor {
public:
    enum class Scope {
        warnings,    ///< `frozen`, `clipped` and `cutoff`
        everything,  ///< `delay` and `bad_rows` too
    };

    /// The cell must outlive this object.
    Advisor(const Cell& cell, Scope scope);

    /// The engine must have this as its `observe`.
    decltype(Engine::Options::observe) observer();

    /// Takes each frame of the logs. With `Scope::everything`, it needs the meters' frames too.
    void take(const std::string& stream, const Frame& frame);

    /// Only the rows between these times matter.
    void count_only(std::int64_t first_ns, std::int64_t last_ns) { counted_ns_ = {first_ns, last_ns}; }

    /// Call one of these after the last row.
    std::vector<Finding> findings(const Engine& engine);
    void warn_of_findings(const Engine& engine, const Warn& warn) {
        for (const Finding& finding : findings(engine)) warn(finding.message);
    }

private:
    struct MeterRows {
        SampledRows sampled;
        BadRows bad;
    };

    std::vector<Standstill> counted_standstills(const SensorSignal& signal) const;

    const Cell& cell_;
    SensorSignals signals_;
    std::map<const Model*, MeterRows> meters_;
    std::optional<DelayAdvice> delays_;
    std::pair<std::int64_t, std::int64_t> counted_ns_{-latest_time_ns, latest_time_ns};
};

}  // namespace cellflow
