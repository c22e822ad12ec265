#pragma once

#include <array>
#include <functional>

#include "plugins/registry/model/evaluator.hpp"
#include "tasks/lib/engine/aligner.hpp"
#include "tasks/lib/engine/holding_costs.hpp"
#include "tasks/lib/engine/integrator.hpp"
#include "tasks/lib/engine/row_statuses.hpp"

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
    /// `is_live` is as in Totals.
    MeterRunner(CellMeter meter, const Cell& cell, bool is_live = false, const MeterTotals& saved = {},
                const MeterCounts& so_far = {});

    const CellMeter& meter() const { return meter_; }
    const MeterCounts& counts() const { return counts_; }
    const Totals& totals() const { return integrator_.totals(); }
    Integrator& integrator() { return integrator_; }
    const Integrator& integrator() const { return integrator_; }
    Aligner& aligner() { return aligner_; }
    const Aligner& aligner() const { return aligner_; }

    /// Goes on with the equations of a reloaded meter. The totals and the aligner stay, and so do filters if the
    /// meter gives the same values.
    void change_meter(CellMeter meter);

    /// The next frame of results, without its sequence number. It is valid until the next call. Null if no row is
    /// ready.
    Frame* next_frame();

    /// The results of the intervals that have ended since the last call.
    std::vector<FinishedInterval> take_finished_intervals();

    /// How many `reset` events wait behind rows that are not ready yet.
    std::size_t waiting_resets() const { return waiting_resets_; }
    void add_reset(const Event& event);

    /// As in Integrator, but only as far as these times are among `counted_times`.
    void leave_out(std::int64_t from_ns, std::int64_t to_ns);

    /// Every input and factor of the last rows that were computed.
    Evaluator& evaluator() { return evaluator_; }

    /// If set, only the rows from the first to the last of these times are totalled and counted.
    std::optional<std::pair<std::int64_t, std::int64_t>> counted_times;

    /// Whether another meter reads this one, and so needs to know what holding its inputs has cost.
    bool publishes_holdings = false;

    /// If set, it sees every block of rows once they are evaluated. It must change nothing.
    std::function<void(std::span<const std::int64_t> time_ns, Block& rows)> observe;

private:
    bool is_counted(std::int64_t time_ns) const {
        return !counted_times || (time_ns >= counted_times->first && time_ns <= counted_times->second);
    }

    /// Appends to a column of flags that is left empty for as long as none is raised.
    static void append_flags(std::vector<Flags>& column, std::size_t first_row, std::span<const Flags> flags) {
        column.resize(first_row);
        column.insert(column.end(), flags.begin(), flags.end());
    }

    void make_columns();
    void apply(const Segment& segment);
    void begin_frame(const Segment& segment);
    void add_rows(std::size_t count);
    void integrate(std::span<const std::int64_t> time_ns);
    void integrate_row(std::int64_t time_ns, std::size_t row);
    std::size_t end_of_ordinary_rows(std::span<const std::int64_t> time_ns, std::size_t first, std::size_t end);
    std::size_t integrate_ordinary_rows(std::span<const std::int64_t> time_ns, std::size_t first, std::size_t end);
    void publish_holding(const InputHolding& found, std::span<const double> differences);
    void show_totals(std::size_t first, std::size_t count, std::span<const RunningTotal> running);
    void add_faults(std::size_t first_row, std::span<const Flags> published);
    void add_flags(std::size_t first_row, std::span<const std::int64_t> time_ns);

    CellMeter meter_;
    Aligner aligner_;
    Evaluator evaluator_;
    std::shared_ptr<const Channels> channels_;
    HoldingCosts costs_;
    Integrator integrator_;
    MeterCounts counts_;
    std::size_t waiting_resets_ = 0;

    Frame frame_;
    std::vector<std::size_t> total_columns_;  ///< the columns that the integrator gives
    ResultRow row_;
    std::vector<InputHolding> holdings_;  ///< of the current rows

    RowStatuses statuses_;
};

}  // namespace cellflow
