#pragma once

#include <optional>
#include <string>
#include <vector>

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
};

/// What a meter totals, and how.
struct TotalSettings {
    std::vector<TotalledRate> rates;
    Integration integration = Integration::trapezoid;
    std::optional<std::int64_t> max_gap_ns;  ///< set if the cell file fixes the longest step to bridge
    std::int64_t max_age_ns = 0;             ///< of the trigger
};

/// The total of a rate: `X_flow` has `total_X`, and any other rate `Y` has `total_Y`. Nothing if `rate` is not a rate.
std::optional<Variable> total_of(const Variable& rate);

}  // namespace cellflow
