#pragma once

#include <optional>
#include <string>
#include <vector>

#include "conversions/noticeable_error.hpp"
#include "plugins/registry/block.hpp"
#include "plugins/registry/meter.hpp"

namespace cellflow {

/// The first two are the choices of the key `integration`. With `step_mean`, each value is the mean over the step
/// before it.
enum class Integration { trapezoid, hold, step_mean };

/// A rate that the engine integrates over time.
struct TotalledRate {
    std::string name;                    ///< of the total: "total_mass"
    Quantity quantity = Quantity::mass;  ///< of the total
    std::string unit;                    ///< in SI; a standard volume's unit also names its standard state
    Slot rate;
    std::optional<Slot> gate;  ///< if set, the rate counts only while this is positive
};

/// What a meter totals, and how.
struct TotalSettings {
    std::vector<TotalledRate> rates;
    Integration integration = Integration::trapezoid;
    std::optional<std::int64_t> max_gap_ns;  ///< set if the cell file fixes the longest step to bridge
    std::int64_t max_age_ns = 0;             ///< of the trigger
    std::int64_t max_fill_ns = 0;            ///< the longest run of bad rows to bridge
    double tolerance = noticeable_error;     ///< the share of a total or a mean that may be in doubt while it is good
};

/// A rate that goes in a straight line from `first` to `last` within one step, and its gate, which does the same.
struct GatedStep {
    double first = 0;
    double last = 0;
    double first_gate = 0;
    double last_gate = 0;

    /// The rate's mean over the part of the step from the share `from` to the share `to`, as 40 CFR 1065.650(d)(8) has
    /// it: the rate falls to zero where the gate crosses zero, and is zero while the gate is negative.
    double mean(double from = 0, double to = 1) const;
};

/// The total of a rate: `X_flow` has `total_X`, and any other rate `Y` has `total_Y`. Nothing if `rate` is not a rate.
std::optional<Variable> total_of(const Variable& rate);

}  // namespace cellflow
