#pragma once

#include <deque>
#include <map>
#include <memory>

#include "conversions/units.hpp"
#include "plugins/registry/timeline.hpp"
#include "proto/frame.hpp"
#include "tasks/lib/engine/integrator.hpp"

namespace cellflow {

/// The total of a flow's recorded values, and that of its recomputed values.
class FlowTotals {
public:
    explicit FlowTotals(TotalSettings settings);

    void add(std::int64_t time_ns, double recorded, double recomputed, bool restarts);
    void finish();
    double recorded() const { return integrator_.totals().value(0); }
    double recomputed() const { return integrator_.totals().value(1); }

private:
    SampleTimeline<ResultRow> rows_;
    Integrator integrator_;
};

/// Compares one meter's recorded rows with its recomputed rows, and pairs the rows by time as they arrive.
class Comparison {
public:
    /// How one output's recomputed values differ from its recorded values, in the recorded unit.
    struct Difference {
        std::string unit;
        std::uint64_t rows = 0;            ///< the number of rows that differ
        std::uint64_t one_sided_rows = 0;  ///< those among `rows` in which one side has no value
        double largest = 0;
        double largest_share = 0;  ///< the largest difference as a fraction of the recorded value
        double last_recorded = no_value;
        double last_recomputed = no_value;
        std::optional<double> to_si;        ///< set if the output is a flow
        std::optional<double> total_to_si;  ///< set if the output is a total

        std::vector<FlowTotals> totals;  ///< of a flow: those of its live rows, and those of its replayed rows
    };

    struct Outcome {
        std::uint64_t same = 0;
        std::uint64_t different = 0;
        std::uint64_t other_status = 0;  ///< the rows among `different` whose status differs
        std::uint64_t not_recorded = 0;  ///< recomputed rows that the cell never published, or the recorder lost
        std::uint64_t unsupported = 0;   ///< recorded rows that depend on data that the recording does not hold
        std::optional<std::int64_t> first_difference_ns;
        bool dates = false;
        bool joined_midway = true;  ///< the meter was running before the recording began
        std::vector<std::pair<std::string, Difference>> outputs;
    };

    /// Sets the meter's properties. `remembers` is true if the meter's rows depend on earlier rows, as with a filter.
    void describe(UnitContext units, TotalSettings totals, bool remembers);

    /// Releases before 0.3 gave a total its status by other rules.
    void ignore_total_status() { compares_total_status_ = false; }

    void note_start();
    /// A restarted task goes on from totals that the recorded cell computed. This adds to each what the recomputation
    /// has changed so far.
    void add_changes_to(MeterTotals& saved) const;
    void add_recorded(const Frame& frame) { add(frame, &Sides::recorded); }
    void add_recomputed(const Frame& frame) { add(frame, &Sides::recomputed); }
    const Outcome& finish();

private:
    struct Row {
        std::int64_t time_ns = 0;
        std::vector<double> values;
        Flags flags = 0;
        std::string status;
        bool replayed = false;
        bool restart = false;
        std::shared_ptr<const std::vector<Column>> columns;  ///< names and units
        std::string total_status;                            ///< empty if the row has no total
    };
    struct Side {
        std::deque<Row> rows;
        std::shared_ptr<const std::vector<Column>> columns;
    };

    struct Sides {
        Side recorded;
        Side recomputed;
    };

    void add(const Frame& frame, Side Sides::*which);
    void pair_up(std::deque<Row>& recorded, std::deque<Row>& recomputed);
    void compare(const Row& recorded, const Row& recomputed);
    double recomputed_value(const Row& recomputed, const Column& wanted) const;
    bool agrees(const Column& column, const Row& recorded, double was, double is);
    Difference& difference_of_output(const Column& column);

    std::array<Sides, 2> sides_;  ///< for live rows, and for replayed rows
    Outcome outcome_;
    UnitContext units_;
    TotalSettings total_settings_;
    bool remembers_ = false;
    bool compares_total_status_ = true;
    bool started_ = false;
    std::map<std::string, double> total_offsets_;
    std::map<std::string, double> total_changes_;  ///< in SI, at the last live row
};

}  // namespace cellflow
