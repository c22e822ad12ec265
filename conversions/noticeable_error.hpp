#pragma once

#include <algorithm>
#include <cmath>

namespace cellflow {

/// A relative error of this size matters to a test. A default that can cost more must give a warning, or make the
/// result uncertain.
inline constexpr double noticeable_error = 0.003;

/// The difference of two values, as a share of the larger magnitude. It is 0 if both are zero.
inline double relative_difference(double a, double b) {
    return a == b ? 0 : std::abs(a - b) / std::max(std::abs(a), std::abs(b));
}

}  // namespace cellflow
