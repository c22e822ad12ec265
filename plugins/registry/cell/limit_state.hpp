#pragma once

#include "conversions/table.hpp"
#include "plugins/registry/meter.hpp"
#include "plugins/registry/step_judge.hpp"

namespace cellflow {

/// When a limit trips. Values are in SI.
struct LimitRule {
    struct Enable {
        Slot input;
        Interval disabled;
    };

    Slot input;
    Slot active;
    Interval allowed;
    double deadband = 0;
    std::int64_t delay_ns = 0;
    std::optional<Enable> enable;
    std::int64_t stated_max_age_ns = 0;  ///< has no effect; the input's `max_age` tells the timeline instead

    bool is_enabled(const Block& rows, std::size_t row) const {
        return !enable || !enable->disabled.contains(rows[enable->input][row]);
    }
};

/// Follows a limit from row to row. A bad row has no result, and neither ends a trip nor restarts the delay.
class LimitState final : public Memory {
public:
    explicit LimitState(const LimitRule& rule) : rule_(rule) {}

    void apply(Block& rows, std::span<const std::int64_t> time_ns) override;
    /// A trip lasts until a value is inside the new bounds.
    void take_over(const Memory& earlier) override;

private:
    std::int64_t advance(std::int64_t time_ns);
    void take_value(double value, std::int64_t now_ns);

    LimitRule rule_;
    std::int64_t last_ns_ = 0;
    std::optional<std::int64_t> outside_since_ns_;
    bool is_tripped_ = false;
};

}  // namespace cellflow
