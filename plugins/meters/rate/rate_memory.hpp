#pragma once

#include <algorithm>
#include <optional>
#include <utility>

#include "plugins/meters/rate/increase_judge.hpp"
#include "plugins/meters/rate/moving_slope.hpp"
#include "plugins/registry/meter.hpp"
#include "plugins/registry/timeline.hpp"

namespace cellflow::rate {

struct RateSettings {
    Slot signal;
    std::optional<Slot> refilling;
    Slot rate;
    Slot shown;  ///< this and the next are as in `Setup::smooths`
    Slot unsmoothed;
    Slot jumps;  ///< 1 in a row whose step may be no flow
    IncreaseJudge::Settings increase;
    std::int64_t window_ns = 0;
};

/// Gives each row the rate at which the signal has changed since the last sound reading.
class RateMemory final : public Memory {
public:
    explicit RateMemory(const RateSettings& settings)
        : settings_(settings), judge_(settings.increase), slope_(settings.window_ns) {}

    void apply(Block& rows, std::span<const std::int64_t> time_ns) override {
        for (std::size_t i = 0; i < rows.size(); ++i) {
            rows[settings_.shown][i] = rows[settings_.unsmoothed][i] = rows[settings_.jumps][i] = 0;
            rows.flags()[i] |= take_row(rows, i, time_ns[i]);
            rows[settings_.rate][i] = rows[settings_.shown][i];
        }
    }

private:
    struct Sample {
        std::int64_t time_ns = 0;
        double value = 0;
        int sensor = 0;
    };

    /// 0 for the first sensor, 1 for its fallback, and so on.
    static int sensor_in(Block& rows, std::size_t row) {
        int sensor = 0;
        for (std::size_t r = 0; r < rows.readings(); ++r)
            sensor += has(rows.reading_flags(r)[row], flag::fallback) ? 1 : 0;
        return sensor;
    }

    /// Returns the flags to add to the row.
    Flags take_row(Block& rows, std::size_t row, std::int64_t time_ns) {
        using Kind = RowTime::Kind;
        const RowTime time = rows.time_of(row);
        const Flags flags = rows.flags()[row];
        const bool may_refill = settings_.refilling && rows[*settings_.refilling][row] != 0;
        if (time.is(Kind::after_step_back) || may_refill) last_.reset();
        const std::int64_t row_before_ns = time.is(Kind::outlier) ? last_row_ns_ : std::exchange(last_row_ns_, time_ns);
        if (is_bad(flags)) return 0;
        if (may_refill) return flag::invalid | flag::reverse;
        if (time.is(Kind::outlier) || (last_ && time_ns <= last_->time_ns)) return flag::invalid | flag::clock;

        // After an outage or a run of bad rows, the rate is the mean over a long time, which may hide a refill.
        const bool spans_outage = last_ && ((time.is(Kind::after_gap) && time.doubtful_ns > 0) ||
                                            row_before_ns - last_->time_ns > Timeline::least_clock_step_ns);
        // An uncertain reading also goes into the next rate, and into every rate of the window.
        const bool was_uncertain = last_uncertain_ns_ && last_ &&
                                   *last_uncertain_ns_ >= std::min(last_->time_ns, time_ns - settings_.window_ns);
        if (quality_of(flags) == Quality::uncertain) last_uncertain_ns_ = time_ns;
        const Flags fault =
            take_step({time_ns, rows[settings_.signal][row], sensor_in(rows, row)}, time.is_in_burst, rows, row);
        if (fault != 0) slope_.restart(time_ns);
        if (fault != 0) burst_.reset();
        return flag_if(was_uncertain, flag::input) | flag_if(burst_ && !burst_->has_true_start, flag::clock) |
               (fault != 0 ? fault : flag_if(spans_outage, flag::gap));
    }

    /// Returns the flags that make the row bad, if any.
    Flags take_step(const Sample& sample, bool is_in_burst, Block& rows, std::size_t row) {
        const std::optional<Sample> before = std::exchange(last_, sample);
        if (!before) return flag::missing;
        // Two sensors have different zeros, so the step from one sensor to the other is not flow.
        if (before->sensor != sample.sensor) return flag::invalid | flag::fallback;
        // The times of samples that came in a burst are not those at which they were taken. So their rate is taken
        // from the last sample before the burst.
        if (!is_in_burst || !burst_) burst_ = {before->time_ns, 0, !is_in_burst};
        const double seconds = static_cast<double>(sample.time_ns - before->time_ns) / 1e9;
        const std::int64_t span_ns = sample.time_ns - burst_->from_ns;
        const double span = static_cast<double>(span_ns) / 1e9;
        const std::optional<double> amount = judge_.take(before->value, sample.value, span);
        if (!amount) return flag::invalid | flag::reverse;
        burst_->amount += *amount;
        const double slope = settings_.window_ns > 0 ? slope_.add(sample.time_ns, *amount) : 0;
        rows[settings_.shown][row] = settings_.window_ns > (is_in_burst ? span_ns : 0) ? slope : burst_->amount / span;
        rows[settings_.unsmoothed][row] = *amount / seconds;
        rows[settings_.jumps][row] = judge_.is_jump() ? 1 : 0;
        return 0;
    }

    /// The last step that was in no burst, with the steps of any burst that has followed it.
    struct Burst {
        std::int64_t from_ns = 0;
        double amount = 0;
        bool has_true_start = true;  ///< else the burst began before the first sound reading, and its rate is unknown
    };

    RateSettings settings_;
    IncreaseJudge judge_;
    MovingSlope slope_;
    std::optional<Sample> last_;    ///< the last sound reading
    std::int64_t last_row_ns_ = 0;  ///< whether that row was sound or not
    std::optional<Burst> burst_;
    std::optional<std::int64_t> last_uncertain_ns_;
};

}  // namespace cellflow::rate
