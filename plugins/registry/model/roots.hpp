#pragma once

#include <functional>
#include <span>

#include "conversions/quantity.hpp"
#include "conversions/status.hpp"
#include "conversions/table.hpp"

namespace cellflow {

/// Writes f(x) and its status for each x. Where the status is bad, f is not defined.
using TrialFunction = std::function<void(std::span<const double> x, std::span<double> f, std::span<Flags> flags)>;

/// Where a root is sought.
struct Search {
    Interval magnitudes;
    bool from_zero = false;
    bool either_sign = false;
    bool take_lowest = false;  ///< of several roots: a flow signal's curve is meant up to its first peak only

    /// Every magnitude of `quantity` that occurs in practice, and a wide margin.
    static Search over(Quantity quantity);
};

struct Root {
    enum class Outcome { found, none, several };
    Outcome outcome = Outcome::none;
    double x = no_value;
};

/// The most values that a TrialFunction is given at once.
inline constexpr std::size_t most_trials = 129;

/// Solves f(x) = target in bounded time, from no starting guess, so that the answer depends on f and the target alone.
/// Of several roots it takes the one within the method's limits, if only one is; it never picks among equals.
Root find_root(const TrialFunction& f, double target, const Search& search);

}  // namespace cellflow
