#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <tuple>
#include <utility>
#include <vector>

#include "conversions/status.hpp"
#include "plugins/registry/model/total_settings.hpp"
#include "proto/doubt.hpp"

/// What passes between the parts of the integrator.
namespace cellflow {

/// The reasons of a row that is not good: "reynolds", "stale:pressure".
using Reasons = std::vector<std::string>;

/// A fault of a row that spoils only some channels. If it is bad, those channels have no value.
struct PartialFault {
    Reasons reasons;
    bool is_bad = false;
    std::vector<double> channels;  ///< 1 for each channel that it spoils, and 0 for any other

    friend bool operator<(const PartialFault& a, const PartialFault& b) {
        return std::tie(a.reasons, a.is_bad, a.channels) < std::tie(b.reasons, b.is_bad, b.channels);
    }
};

/// One row of results. It has a value in SI for each of the integrator's channels.
struct ResultRow {
    std::int64_t time_ns = 0;
    Flags flags = 0;
    const Reasons* reasons = nullptr;  ///< null in a good row
    std::vector<double> values;
    const PartialFault* partial = nullptr;
};

/// The time from one row to the next.
struct Step {
    const ResultRow& from;
    const ResultRow& to;
    std::int64_t from_ns = 0;  ///< these differ from the rows' times where rows share a time, or the clock steps back
    std::int64_t to_ns = 0;
    std::int64_t shift_ns = 0;  ///< added to those times, this gives the elapsed time, which never runs back
    Integration integration = Integration::trapezoid;

    bool is_bridged = true;            ///< else the step is left out, whatever its rows are
    bool is_regular = true;            ///< the step is neither a gap, nor a restart, nor a step of the clock
    bool is_clean_pause = false;       ///< the cell was stopped in good order
    bool may_hide_clock_step = false;  ///< so much time is missing that all of the step's amount is in doubt
    std::int64_t tick_ns = 0;          ///< if rows share their time, how coarse the clock is
    std::int64_t back_ns = 0;          ///< by how much `from_ns` lies before the end of the step before
    std::int64_t doubtful_ns = 0;      ///< the time that the clock may have lost or repeated

    static constexpr std::int64_t unknown_ns = -1;  ///< as `doubtful_ns`

    std::int64_t length_ns() const { return to_ns - from_ns; }

    /// The rows whose values the step has at its start and at its end.
    std::pair<const ResultRow&, const ResultRow&> rows() const {
        return {integration == Integration::step_mean ? to : from, integration == Integration::hold ? from : to};
    }

    /// The worse of the partial faults of those rows; null if neither has one.
    const PartialFault* partial_fault() const {
        const PartialFault* first = rows().first.partial;
        const PartialFault* last = rows().second.partial;
        return last == nullptr || (first != nullptr && first->is_bad && !last->is_bad) ? first : last;
    }

    bool is_counted() const { return is_bridged && !is_bad(rows().first.flags | rows().second.flags); }
};

/// Consecutive good rows with ordinary steps between them, column by column. Summing them together is only a shortcut:
/// it gives the same bits as one Step after the other.
struct OrdinaryRows {
    std::span<const std::int64_t> time_ns;  ///< the first is that of the row before them
    std::span<const double* const> values;  ///< for each channel, one for each of those times
    std::span<const double> seconds;        ///< of each step
    std::int64_t shift_ns = 0;
    Integration integration = Integration::trapezoid;
};

/// One total after each of such steps.
struct RunningTotal {
    std::array<double, Block::capacity> value;
    std::array<double, Block::capacity> magnitude;
};

/// A doubt that is spread evenly over some elapsed time. It may arrive after the steps of that time.
struct SpreadDoubt {
    /// How the amounts of one cause add up.
    enum class Sum {
        magnitudes,
        with_sign,   ///< so that noise cancels
        forecast,    ///< with sign too, but the sum counts only where it exceeds the sum of the magnitudes
        correction,  ///< no doubt at all: it adds to the values
    };

    std::string_view cause;
    Flags word = 0;  ///< of the status
    std::int64_t from_ns = 0;
    std::int64_t to_ns = 0;
    std::int64_t shift_ns = 0;      ///< as in Step
    std::span<const double> rates;  ///< the doubt for each second, of each channel; NaN while no value is known
    double factor = 1;
    Sum sum = Sum::magnitudes;
    bool is_new_time = true;  ///< else it only raises a doubt that was given for this time before
};

}  // namespace cellflow
