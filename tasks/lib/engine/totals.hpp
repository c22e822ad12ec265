#pragma once

#include <cmath>
#include <cstdint>
#include <optional>
#include <vector>

#include "conversions/status.hpp"

namespace cellflow {

/// A sum that carries its own rounding error along (Neumaier), so that a month of small steps loses nothing.
class CompensatedSum {
public:
    explicit CompensatedSum(double start = 0) : sum_(start) {}

    void add(double term) {
        const double next = sum_ + term;
        error_ += std::abs(sum_) >= std::abs(term) ? (sum_ - next) + term : (term - next) + sum_;
        sum_ = next;
    }

    double value() const { return sum_ + error_; }

private:
    double sum_;
    double error_ = 0;
};

/// What a meter has totalled, in SI.
struct TotalValues {
    double mass = 0;
    double volume = 0;
    double skipped_time = 0;
    double last_time = no_value;  ///< of the last row that counted, in seconds

    /// The values in the order in which a `started` event carries them.
    std::vector<double> numbers() const { return {mass, volume, skipped_time, last_time}; }
    static TotalValues of(const std::vector<double>& numbers);
};

/// Signed trapezoids on data time. A step that touches a bad row, or is longer than `max_age`, is skipped and counted
/// as skipped. A late row changes nothing.
class Totals {
public:
    struct Row {
        std::int64_t time_ns = 0;
        double mass_flow = 0;
        double volume_flow = 0;
        bool bad = false;
    };

    Totals() = default;

    /// The time from the saved row to the next one counts as skipped.
    explicit Totals(const TotalValues& saved);

    void add(const Row& row, std::int64_t max_age_ns);

    /// The next row begins a new run. The step to it is skipped, if time went on at all.
    void restart();

    /// Returns to zero, and goes on from the last row.
    void reset();

    double mass() const { return mass_.value(); }
    double volume() const { return volume_.value(); }
    double skipped_time() const { return skipped_.value(); }
    std::uint64_t late_rows() const { return late_rows_; }
    TotalValues values() const;

private:
    CompensatedSum mass_;
    CompensatedSum volume_;
    CompensatedSum skipped_;
    std::uint64_t late_rows_ = 0;
    std::optional<Row> last_;
    double last_time_ = no_value;  ///< of the last row before a restart
    double gap_start_ = no_value;  ///< where the last step began, if that step was a gap
};

}  // namespace cellflow
