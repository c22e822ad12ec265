#pragma once

#include <optional>
#include <span>
#include <vector>

#include "proto/frame.hpp"
#include "tasks/lib/engine/window_sums.hpp"

namespace cellflow {

/// A meter's running totals: a window that never closes, and that outlasts reloads and restarts until it is reset.
class Totals {
public:
    /// A live total begins when every input has its first sample, unless it resumes after a crash.
    Totals(std::shared_ptr<const Channels> channels, TotalSettings settings, const MeterTotals& saved, bool is_live);

    /// Goes on with the channels and settings of a reloaded meter. Each total keeps its value and its doubt.
    void change_meter(std::shared_ptr<const Channels> channels, TotalSettings settings);

    /// Call this before the first row. `first_sequence` is the number of that row's frame, or 0 if it is not known.
    void begin(std::uint64_t first_sequence);

    void take_step(const Step& step, std::span<const double> clock_rates);
    /// As in WindowSums.
    std::int64_t ordinary_until_ns(std::int64_t from_ns) const {
        return reset_time_ || awaits_inputs_ ? from_ns : sums_.ordinary_until_ns(from_ns);
    }
    void take_rows(const OrdinaryRows& rows, std::span<RunningTotal> running) { sums_.take_rows(rows, running); }

    void take_doubt(const SpreadDoubt& doubt) { sums_.take_doubt(doubt); }
    DoubtSums& doubts() { return sums_.doubts; }

    /// Returns the totals to zero and `good`. They count again from `start_ns`, or else from the next row.
    /// `unix_time` is when the user asked for that, in seconds, or NaN. `next_sequence` is the number of the frame of
    /// the trigger's stream that follows the reset.
    void reset(std::optional<std::int64_t> start_ns, double unix_time, std::uint64_t next_sequence);

    const TotalSettings& settings() const { return settings_; }
    double value(std::size_t index) const { return sums_.sums[index].value.value(); }
    double skipped_time() const { return sums_.skipped_time.value(); }
    Doubt doubt(std::size_t index) const { return sums_.doubt(index); }
    double doubt_amount(std::size_t index) const { return sums_.doubts.status_amounts(index).sum(); }
    double magnitude(std::size_t index) const { return sums_.sums[index].magnitude; }
    Flags flags(std::size_t index) const { return flags_at(index, magnitude(index)); }
    /// The status that the total has with its present doubt, and this integral of its rate's magnitude.
    Flags flags_at(std::size_t index, double magnitude) const {
        return sums_.doubts.status_amounts(index).flags(settings_.tolerance * magnitude);
    }

    /// `last_ns` is the time up to which the totals have counted, if there has been a row.
    MeterTotals values(std::optional<std::int64_t> last_ns) const;

    /// Whether the totals were saved before a crash, and no row has come since.
    bool is_in_outage() const { return is_in_outage_; }

private:
    std::vector<Total> list() const;
    void adopt(const std::vector<Total>& known, double skipped_time);
    void take_step_after_reset(const Step& step, std::span<const double> clock_rates);
    bool start_at_moment_of_reset(const Step& step);

    std::shared_ptr<const Channels> channels_;
    TotalSettings settings_;
    WindowSums sums_;
    std::vector<Total> dormant_;  ///< totals that the meter no longer computes; kept, in case a reload restores them

    bool is_in_outage_ = false;
    bool may_have_missed_frames_ = false;  ///< the crash came before the first row after a reset
    bool awaits_inputs_ = false;
    std::optional<double> reset_time_;  ///< set until the first step after a reset
    std::uint64_t next_sequence_ = 1;   ///< as in MeterTotals
};

/// The doubt of a total that lacks an unknown time.
inline DoubtCause unbounded_gap() { return {std::string(cause::gap), flag::gap, HUGE_VAL}; }

/// Whether the totals were saved after a row.
inline bool has_last_row(const MeterTotals& saved) { return std::abs(saved.last_time) < to_seconds(latest_time_ns); }

}  // namespace cellflow
