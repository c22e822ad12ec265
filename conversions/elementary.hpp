#pragma once

#include <bit>
#include <cstdint>
#include <limits>

/// Marks a function that loops over rows: it is compiled for each vector width, and the widest that the processor
/// has is chosen when the program starts. Every width gives the same bits.
#if defined(__x86_64__) && !defined(__clang__) && !defined(__SANITIZE_ADDRESS__)
#define CELLFLOW_VECTORISED __attribute__((flatten, target_clones("arch=x86-64-v4", "arch=x86-64-v3", "default")))
#else
#define CELLFLOW_VECTORISED
#endif

/// exp, log and pow from IEEE arithmetic alone, without branches or tables.
///
/// The C library picks its code by processor and changes between releases, and its vector forms round differently
/// from its scalar ones. These give the same bits on every machine and in every lane, which is what lets a recording
/// be recomputed exactly; and they inline, so a loop of plain equations vectorises. exp and log are within 2 ulp.
namespace cellflow::math {

constexpr double square(double x) { return x * x; }
constexpr double cube(double x) { return x * x * x; }

/// c0 + c1·x + c2·x² + …
template <typename... Rest>
constexpr double polynomial(double x, double c0, Rest... rest) {
    if constexpr (sizeof...(rest) == 0) {
        return c0;
    } else {
        return c0 + x * polynomial(x, rest...);
    }
}

namespace detail {
inline constexpr double infinity = std::numeric_limits<double>::infinity();
inline constexpr double ln2_high = 0x1.62e42feep-1;  // its product with any exponent is exact
inline constexpr double ln2_low = 0x1.a39ef35793c76p-33;
inline constexpr double rounder = 0x1.8p52;  // adding it rounds to an integer, which lands in the low bits
}  // namespace detail

/// Results below 1e-307 are 0, and those above 8e307 infinite.
constexpr double exp(double x) {
    using namespace detail;
    // x = k·ln 2 + r with |r| ≤ ln 2 / 2, and e^r by its Taylor series, as even and odd halves that run side by side.
    const double shifted = x * 0x1.71547652b82fep0 + rounder;
    const double k = shifted - rounder;
    const double r = (x - k * ln2_high) - k * ln2_low;
    const double r2 = r * r;
    const double even = polynomial(r2, 1. / 2, 1. / 24, 1. / 720, 1. / 40320, 1. / 3628800, 1. / 479001600);
    const double odd = polynomial(r2, 1. / 6, 1. / 120, 1. / 5040, 1. / 362880, 1. / 39916800, 1. / 6227020800);
    const auto two_to_k = std::bit_cast<double>((std::bit_cast<std::uint64_t>(shifted) + 1023) << 52);
    const double result = (1 + (r + r2 * (even + r * odd))) * two_to_k;
    return x < -707 ? 0 : x > 709 ? infinity : result;
}

/// Arguments below the least normal number count as 0.
constexpr double log(double x) {
    using namespace detail;
    // x = 2^k·m with m between √½ and √2, and ln m = 2·atanh s with s = (m - 1)/(m + 1), by its series.
    constexpr auto root_half = std::bit_cast<std::uint64_t>(0x1.6a09e667f3bcdp-1);
    const std::uint64_t moved = std::bit_cast<std::uint64_t>(x) + (std::bit_cast<std::uint64_t>(1.0) - root_half);
    const double k = std::bit_cast<double>(moved >> 52 | std::bit_cast<std::uint64_t>(rounder)) - (rounder + 1023);
    const double f = std::bit_cast<double>((moved & 0xfffffffffffff) + root_half) - 1;
    const double s = f / (2 + f);
    const double s2 = s * s;
    const double s4 = s2 * s2;
    const double tail = s2 * polynomial(s4, 2. / 3, 2. / 7, 2. / 11, 2. / 15, 2. / 19) +
                        s4 * polynomial(s4, 2. / 5, 2. / 9, 2. / 13, 2. / 17, 2. / 21);
    const double result = k * ln2_high + (f - (s * (f - tail) - k * ln2_low));
    const double special = x < 0 ? std::numeric_limits<double>::quiet_NaN() : x < 1 ? -infinity : x;
    return x < std::numeric_limits<double>::min() ? special : x < infinity ? result : special;
}

/// For x ≥ 0, and not 0⁰. The relative error is about 2e-16·(1 + |y·ln x|).
constexpr double pow(double x, double y) { return exp(y * log(x)); }

}  // namespace cellflow::math
