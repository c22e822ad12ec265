#pragma once

#include <cmath>
#include <cstdint>
#include <memory>
#include <optional>
#include <vector>

#include "proto/frame.hpp"
#include "tasks/lib/engine/channels.hpp"
#include "tasks/lib/engine/compensated_sum.hpp"
#include "tasks/lib/engine/doubt_sums.hpp"

namespace cellflow {

/// A stretch of data time. An end that is not set is that of the rows.
struct TimeWindow {
    std::optional<std::int64_t> start_ns;
    std::optional<std::int64_t> end_ns;
    /// The rows before the start, or those from the end on, belong to another mode. Their values are then not used:
    /// the nearest value within the window lasts to its edge.
    bool starts_at_cut = false;
    bool ends_at_cut = false;
    std::vector<DoubtCause> unsure_times;  ///< each has the seconds for which the start or the end may be wrong
};

/// The sums and the doubts of a meter's channels over one window. This is the only code that integrates. A total is a
/// window with no end.
class WindowSums {
public:
    struct ChannelSums {
        CompensatedSum value;
        double magnitude = 0;  ///< the integral of the value's magnitude

        // These are kept only with statistics.
        std::int64_t covered_ns = 0;
        double first = no_value;  ///< the squares are taken about this value, so that they do not cancel
        double last = no_value;
        double squares = 0;
        double least = HUGE_VAL;
        double greatest = -HUGE_VAL;
        double correction = 0;        ///< the part of `value` that makes up for smoothed rows
        std::int64_t spoiled_ns = 0;  ///< the counted time in which a bad input left this channel without a value

        /// Takes a value that runs from `a` to `b`. Returns its mean magnitude. With a gate, `gated_mean` is its mean.
        double add(double a, double b, std::optional<double> gated_mean, double seconds) {
            value.add(gated_mean.value_or((a + b) / 2) * seconds);
            const double mean_magnitude = gated_mean.value_or((std::abs(a) + std::abs(b)) / 2);
            magnitude += mean_magnitude * seconds;
            return mean_magnitude;
        }

        void add_statistics(double a, double b, double seconds, std::int64_t length_ns) {
            if (covered_ns == 0) first = a;
            last = b;
            covered_ns = shifted(covered_ns, length_ns);
            // Each sample counts for the time around it. The squares of the straight line itself would understate
            // noise.
            squares += ((a - first) * (a - first) + (b - first) * (b - first)) / 2 * seconds;
            least = std::min(least, std::min(a, b));
            greatest = std::max(greatest, std::max(a, b));
        }
    };

    /// An interval has statistics for every channel. A total has none, and only the first `totals` channels.
    WindowSums(std::shared_ptr<const Channels> channels, TimeWindow given, std::optional<std::size_t> totals = {});

    /// The channels that are summed must stay the same. Their gates may lie elsewhere.
    void change_channels(std::shared_ptr<const Channels> channels) { channels_ = std::move(channels); }

    /// `clock_rates` are the values to which the step's `doubtful_ns` applies.
    void take_step(const Step& step, std::span<const double> clock_rates);

    /// The time before which ordinary rows from `from_ns` on lie wholly within the window, and change only its sums.
    std::int64_t ordinary_until_ns(std::int64_t from_ns) const;
    /// `running` is empty, or has a place for each channel.
    void take_rows(const OrdinaryRows& rows, std::span<RunningTotal> running = {});

    /// Takes the part of a doubt that lies within the steps so far.
    void take_doubt(const SpreadDoubt& doubt);

    /// No later doubt applies to the steps so far.
    void excuse_steps() { doubted_from_ns_ = doubted_to_ns_; }

    /// The clock has stepped back by this much, and the window goes on as if it had not.
    void follow_clock(std::int64_t back_ns);

    bool has_steps() const { return first_ns_.has_value(); }
    std::int64_t first_ns() const { return first_ns_.value(); }
    std::int64_t last_ns() const { return last_ns_; }
    std::int64_t elapsed_start_ns() const { return doubted_from_ns_; }
    std::int64_t elapsed_end_ns() const { return doubted_to_ns_; }
    std::int64_t length_ns() const { return length_ns_; }  ///< of all steps within the window, counted or not
    std::int64_t counted_ns() const { return counted_ns_; }
    std::int64_t tick_at_ends_ns() const { return std::max(first_tick_ns_, last_tick_ns_); }

    Doubt doubt(std::size_t channel) const { return doubts.doubt(channel, sums[channel].magnitude); }

    TimeWindow window;
    std::vector<ChannelSums> sums;
    CompensatedSum skipped_time;
    DoubtSums doubts;

private:
    /// The part of a step that lies within the window, from the share `from` of the step to the share `to`.
    struct Part {
        const ResultRow& first;
        const ResultRow& last;
        double from = 0;
        double to = 1;
        std::int64_t begin_ns = 0;
        std::int64_t length_ns = 0;
    };

    std::pair<const ResultRow&, const ResultRow&> rows_within_mode(const Step& step) const;
    void take_clock_doubt(const Step& step, std::span<const double> rates);
    void add_values(const Part& part);
    void add_column(const OrdinaryRows& rows, std::size_t channel, RunningTotal* running);
    void doubt_whole_amount(const Part& part, const Step& step);
    void doubt_for(const Reasons& reasons, const Part& part);

    std::shared_ptr<const Channels> channels_;
    bool has_statistics_;
    bool follows_clock_ = false;
    std::optional<std::int64_t> first_ns_;  ///< where the first step within the window begins
    std::int64_t last_ns_ = 0;
    std::int64_t length_ns_ = 0;
    std::int64_t counted_ns_ = 0;
    std::int64_t first_tick_ns_ = 0;
    std::int64_t last_tick_ns_ = 0;
    std::int64_t doubted_from_ns_ = 0;  ///< the elapsed time to which doubts apply
    std::int64_t doubted_to_ns_ = 0;
    std::vector<double> mean_magnitudes_;  ///< of each channel in the last step
};

}  // namespace cellflow
