#pragma once

#include <cmath>
#include <cstdint>
#include <memory>
#include <optional>
#include <vector>

#include "plugins/registry/model/model.hpp"
#include "proto/frame.hpp"
#include "tasks/lib/engine/compensated_sum.hpp"
#include "tasks/lib/engine/step_finder.hpp"

namespace cellflow {

/// One of the things that an interval reports for a meter.
struct IntervalChannel {
    enum class Kind {
        level,  ///< it has a mean, a deviation and extremes
        rate,   ///< it has those, and a total
        total,  ///< a running total, of which the interval has only its own share
        skipped_time,
    };

    Output output;  ///< its name, and the unit that people see it in
    Kind kind = Kind::level;
    std::optional<std::size_t> gate;  ///< the gate's place among a row's values
    Quantity total_quantity = Quantity::dimensionless;
};

/// What the intervals of a meter report: its outputs, and the results that brake-specific values need.
struct IntervalLayout {
    explicit IntervalLayout(const Model& model);

    std::vector<IntervalChannel> channels;
    std::vector<Slot> slots;  ///< of a row's values: one for each channel, the gates, and last the judged rate
    Integration integration;
};

/// A stretch of data time. An end that is not set is that of the rows.
struct TimeWindow {
    std::optional<std::int64_t> start_ns;
    std::optional<std::int64_t> end_ns;
    /// The rows before the start, or those from the end on, belong to another mode. Their values are then not used:
    /// the nearest value within the window lasts to its edge.
    bool starts_at_cut = false;
    bool ends_at_cut = false;
    Flags doubts = 0;  ///< about the start or the end
};

/// The sums of one meter over one window. Between rows, each value runs as it does for a total.
class IntervalSums {
public:
    IntervalSums(std::shared_ptr<const IntervalLayout> layout, TimeWindow given);

    void take_step(const StepFinder::Row& from, const StepFinder::Row& to);
    /// The clock has stepped back by this much, and the window follows it.
    void follow_clock(std::int64_t step_back_ns);
    void lower_status(Flags flags) { flags_ |= flags; }

    bool has_steps() const { return first_ns_.has_value(); }
    bool has_reached_end() const { return window.end_ns && has_steps() && last_ns_ >= *window.end_ns; }
    IntervalResult result() const;

    TimeWindow window;

private:
    struct Sums {
        CompensatedSum value;
        CompensatedSum gated;
        double reference = no_value;  ///< the first value; the squares are taken about it, so that they do not cancel
        double squares = 0;
        double least = HUGE_VAL;
        double greatest = -HUGE_VAL;
        std::int64_t covered_ns = 0;
    };

    void add_values(const StepFinder::Row& first, const StepFinder::Row& last, double from, double to,
                    std::int64_t length_ns);
    IntervalValue value_of(std::size_t channel, std::int64_t length_ns) const;

    std::shared_ptr<const IntervalLayout> layout_;
    std::vector<Sums> sums_;
    Flags flags_ = 0;
    std::optional<std::int64_t> first_ns_;  ///< where the first step within the window begins
    std::int64_t last_ns_ = 0;
    std::int64_t length_ns_ = 0;  ///< of all steps within the window, used or not
    std::int64_t used_ns_ = 0;
    bool follows_clock_ = false;
    bool ends_in_dropout_ = false;  ///< no row within the window will tell whether the last values were right
};

}  // namespace cellflow
