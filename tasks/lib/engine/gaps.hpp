#pragma once

#include <functional>
#include <string>
#include <vector>

#include "tasks/lib/engine/step.hpp"
#include "tasks/lib/engine/value_history.hpp"

namespace cellflow {

/// Sizes the doubt of the time for which a meter has no sound rows.
///
/// A gap is judged by the values within its own length on either side. The values after it come later, so its doubt
/// is given at once, and is raised whenever a later row widens their range. All times are elapsed times.
class Gaps {
public:
    using TakeDoubt = std::function<void(const SpreadDoubt& doubt)>;

    explicit Gaps(std::size_t channels) : channels_(channels), history_(channels) {}

    /// Takes the values of a sound row, after the step to that row.
    void take_row(std::int64_t elapsed_ns, std::span<const double> values, const TakeDoubt& take_doubt) {
        if (!open_.empty()) widen_open_gaps(elapsed_ns, values, take_doubt);
        history_.add(elapsed_ns, values);
    }

    /// Ordinary rows may come together only while no gap is open.
    bool has_open_gap() const { return !open_.empty(); }
    void take_rows(const OrdinaryRows& rows) { history_.add(rows); }

    /// The step is left out, or is bridged, for these reasons. Steps that are left out in a row are one gap.
    /// With `partial`, the step is counted, but is left out of the channels that this fault spoils.
    void add(const Step& step, const Reasons& reasons, const TakeDoubt& take_doubt,
             const PartialFault* partial = nullptr);

    /// The largest magnitude of each channel within these times, and within that same length on either side.
    std::vector<double> largest_around(std::int64_t from_ns, std::int64_t to_ns) const;

    const ValueHistory& history() const { return history_; }

private:
    /// The part of a gap that has one set of reasons.
    struct Part {
        Reasons reasons;
        std::int64_t from_ns = 0;
        std::int64_t to_ns = 0;
        std::int64_t shift_ns = 0;
        const PartialFault* partial = nullptr;
    };

    struct Gap {
        bool is_bridged = false;
        ValueRange range;
        std::vector<double> rates;  ///< the doubt for each second that has been given so far
        std::vector<Part> parts;

        std::int64_t from_ns() const { return parts.front().from_ns; }
        std::int64_t to_ns() const { return parts.back().to_ns; }
    };

    static void give(const Part& part, std::span<const double> rates, bool is_new_time, const TakeDoubt& take_doubt);
    void raise_rates(Gap& gap, const TakeDoubt& take_doubt);
    void widen_open_gaps(std::int64_t elapsed_ns, std::span<const double> values, const TakeDoubt& take_doubt);

    std::size_t channels_;
    ValueHistory history_;
    std::vector<Gap> open_;  ///< those that later rows still bear on
    std::vector<double> increases_;
};

}  // namespace cellflow
