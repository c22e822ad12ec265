#pragma once

#include <deque>
#include <map>
#include <memory>

#include "conversions/units.hpp"
#include "proto/frame.hpp"
#include "tasks/lib/engine/totals.hpp"

namespace cellflow {

/// One meter's recorded rows held against its recomputed ones, pairing them by time as they come.
class Comparison {
public:
    /// How one output has moved, in its recorded unit.
    struct Movement {
        std::string unit;
        std::uint64_t rows = 0;  ///< that differ
        double largest = 0;
        double largest_share = 0;  ///< of the recorded value
        double last_recorded = no_value;
        double last_recomputed = no_value;
        std::optional<double> to_si;  ///< if it is a flow; it is then totalled both ways, each in `mass`
        Totals recorded_total;
        Totals recomputed_total;
    };

    struct Outcome {
        std::uint64_t same = 0;
        std::uint64_t different = 0;
        std::uint64_t other_status = 0;  ///< among the different
        std::uint64_t not_recorded = 0;  ///< recomputed rows that the cell never published, or the recorder lost
        std::uint64_t unsupported = 0;   ///< recorded rows that rest on what the recording does not hold
        std::optional<std::int64_t> first_difference_ns;
        bool dates = false;
        bool joined_midway = true;  ///< the meter was running before the recording began
        std::vector<std::pair<std::string, Movement>> outputs;
    };

    /// `remembers` says that its rows depend on earlier ones, as a filter's do.
    void describe(UnitContext units, std::int64_t max_age_ns, bool remembers);

    void note_start();
    void add_recorded(const Frame& frame) { add(frame, recorded_); }
    void add_recomputed(const Frame& frame) { add(frame, recomputed_); }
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
    };
    struct Side {
        std::deque<Row> rows;
        std::shared_ptr<const std::vector<Column>> columns;
    };

    void add(const Frame& frame, Side& side);
    void pair_up();
    void compare(const Row& recorded, const Row& recomputed);
    double recomputed_value(const Row& recomputed, const Column& wanted) const;
    bool agrees(const Column& column, const Row& recorded, double was, double is);
    Movement& movement_of(const Column& column);

    Side recorded_;
    Side recomputed_;
    Outcome outcome_;
    UnitContext units_;
    std::int64_t max_age_ns_ = 0;
    bool remembers_ = false;
    bool started_ = false;
    std::map<std::string, double> total_offsets_;
};

}  // namespace cellflow
