#pragma once

#include <array>

#include "plugins/registry/model/evaluator.hpp"
#include "tasks/lib/engine/aligner.hpp"
#include "tasks/lib/engine/intervals.hpp"
#include "tasks/lib/engine/totals.hpp"

namespace cellflow {

/// How many rows a meter has given so far.
struct MeterCounts {
    std::uint64_t rows = 0;
    std::uint64_t uncertain_rows = 0;
    std::uint64_t bad_rows = 0;
    std::array<std::uint64_t, 32> rows_by_bit{};

    void count(Flags flags);
    std::vector<std::pair<std::string, std::uint64_t>> rows_by_reason() const;
};

/// Runs one meter on either live or replayed frames: aligned rows in, frames of results out.
class MeterRunner {
public:
    MeterRunner(CellMeter meter, const Cell& cell, const MeterTotals& saved = {}, const MeterCounts& so_far = {});

    const CellMeter& meter() const { return meter_; }
    const MeterCounts& counts() const { return counts_; }
    const Totals& totals() const { return totals_; }
    Intervals& intervals() { return intervals_; }
    Aligner& aligner() { return aligner_; }
    const Aligner& aligner() const { return aligner_; }

    /// Goes on with the equations of a reloaded meter. The totals and the aligner stay, and filters start anew.
    void change_meter(CellMeter meter);

    /// The next frame of results, without its sequence number. It is valid until the next call. Null if no row is
    /// ready.
    Frame* next_frame();

    /// How many `reset` events wait behind rows that are not ready yet.
    std::size_t waiting_resets() const { return waiting_resets_; }
    void add_reset(const Event& event);

    /// The trigger has had no samples between these times of rows, at the start or the end of the data. An end of
    /// ±`latest_time_ns` is not known. Returns whether any of that time is among `counted_times`.
    bool lower_for_time_without_rows(std::int64_t from_ns, std::int64_t to_ns);

    /// Every input and factor of the last rows that were computed.
    Evaluator& evaluator() { return evaluator_; }

    /// If set, only the rows from the first to the last of these times are totalled and counted.
    std::optional<std::pair<std::int64_t, std::int64_t>> counted_times;

private:
    /// With a `delay` on the trigger, the rows that arrive just after a reset still tell of the time before it.
    struct LateReset {
        std::int64_t from_ns = 0;  ///< the times of those rows
        std::int64_t to_ns = 0;
        double unix_time = 0;
        std::uint64_t next_sequence = 0;
        bool last_row_was_outside = false;  ///< one such row may only have a wild time
    };

    bool is_counted(std::int64_t time_ns) const {
        return !counted_times || (time_ns >= counted_times->first && time_ns <= counted_times->second);
    }
    void make_columns();
    void apply(const Segment& segment);
    void add_to_totals(std::int64_t time_ns, Flags flags, bool is_followed);
    void begin_frame(const Segment& segment);
    void add_rows(std::size_t count);
    void add_totals(std::span<const std::int64_t> time_ns);
    void add_flags(std::size_t first_row, std::span<const std::int64_t> time_ns);

    CellMeter meter_;
    Aligner aligner_;
    Evaluator evaluator_;
    Totals totals_;
    Intervals intervals_;
    MeterCounts counts_;
    std::size_t waiting_resets_ = 0;
    std::optional<LateReset> late_reset_;
    std::optional<std::int64_t> last_row_ns_;  ///< of the rows that are computed

    Frame frame_;
    std::vector<std::pair<std::size_t, std::size_t>> total_columns_;  ///< each column's index, and its total's index
    std::optional<std::size_t> skipped_time_column_;
    std::vector<Slot> rate_slots_;  ///< as `Totals::add` wants them
    std::vector<double> rates_;     ///< of the current row
};

}  // namespace cellflow
