#pragma once

#include <array>

#include "plugins/registry/model/evaluator.hpp"
#include "tasks/lib/engine/aligner.hpp"
#include "tasks/lib/engine/totals.hpp"

namespace cellflow {

/// What a meter has given so far.
struct MeterCounts {
    std::uint64_t rows = 0;
    std::uint64_t uncertain_rows = 0;
    std::uint64_t bad_rows = 0;
    std::array<std::uint64_t, 32> rows_by_bit{};

    Totals live;
    Totals replay;  ///< kept separately, so that a replay never changes the saved totals
    std::uint64_t sequence = 0;

    void count(Flags flags);
    std::vector<std::pair<std::string, std::uint64_t>> rows_by_reason() const;
};

/// Runs one meter: aligned rows in, frames of results out.
class MeterRunner {
public:
    MeterRunner(CellMeter meter, const Cell& cell, const MeterCounts& so_far = {});

    const CellMeter& meter() const { return meter_; }
    const MeterCounts& counts() const { return counts_; }
    Aligner& aligner() { return aligner_; }
    const Aligner& aligner() const { return aligner_; }

    /// The next frame of results, valid until the next call; null when no row is ready.
    const Frame* next_frame();

    /// Every input and factor of the last rows that were computed.
    Evaluator& evaluator() { return evaluator_; }

private:
    void begin_frame(const Segment& segment);
    void add_rows(std::size_t count, Totals& totals);
    void add_totals(std::span<const std::int64_t> time_ns, Totals& totals);
    void add_flags(std::size_t first_row);

    CellMeter meter_;
    Aligner aligner_;
    Evaluator evaluator_;
    MeterCounts counts_;
    Frame frame_;
};

}  // namespace cellflow
