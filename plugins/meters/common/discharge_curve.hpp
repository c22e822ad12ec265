#pragma once

#include <limits>

#include "conversions/elementary.hpp"

namespace cellflow {

/// A discharge coefficient as a sum of powers of x = 10⁶/Re, which is the form of every published one.
///
/// The flow depends on C, and C on the flow's Reynolds number. All the powers are multiples of 1/20, so with
/// v = x^(1/20) that loop is a polynomial in v, and takes one logarithm.
struct DischargeCurve {
    double constant = 0;
    double x030 = 0;  ///< the coefficient of x^0.30, and so on
    double x050 = 0;
    double x070 = 0;
    double x075 = 0;
    double x080 = 0;
    double x110 = 0;
    double x115 = 0;

    /// The powers of x grow without bound as the flow stops. Below the Reynolds number of this v, C is held.
    double greatest_v = 1;

    static constexpr double v_at(double reynolds) { return math::pow(1e6 / reynolds, 0.05); }

    struct Value {
        double c = 0;
        double slope = 0;  ///< v·dC/dv
        double x = 0;
    };

    constexpr Value at(double v) const {
        const double v2 = v * v;
        const double v4 = v2 * v2;
        const double v6 = v4 * v2;
        const double v10 = v6 * v4;
        const double v14 = v10 * v4;
        const double v16 = v10 * v6;
        const double v22 = v16 * v6;
        const double t[] = {x030 * v6, x050 * v10, x070 * v14, x075 * v14 * v, x080 * v16, x110 * v22, x115 * v22 * v};
        return {constant + ((t[0] + t[1]) + (t[2] + t[3])) + ((t[4] + t[5]) + t[6]),
                ((6 * t[0] + 10 * t[1]) + (14 * t[2] + 15 * t[3])) + ((16 * t[4] + 22 * t[5]) + 23 * t[6]), v10 * v10};
    }

    /// C, given the Reynolds number that the flow would have if C were 1. NaN where there is no solution.
    constexpr double solve(double ideal_reynolds) const {
        // Re = C·Re_ideal is x·C(v) = x_ideal. Newton's method runs a fixed number of steps, so that rows stay apart.
        const Value held = at(greatest_v);
        const double ideal_x = 1e6 / ideal_reynolds;
        const double target = ideal_x < held.x * held.c ? ideal_x : held.x * held.c;
        double v = math::pow(target / constant, 0.05);
#pragma GCC unroll 5
        for (int step = 0; step < 5; ++step) {
            const Value now = at(v);
            // The step is that of ln(x·C), which is nearly straight in ln v; 2(r - 1)/(r + 1) stands in for ln r.
            const double miss = 2 * (now.x * now.c - target) * now.c;
            v -= v * miss / ((now.x * now.c + target) * (20 * now.c + now.slope));
        }
        const Value found = at(v);
        const double error = found.x * found.c - target;
        return error * error <= 1e-22 * target * target ? found.c : std::numeric_limits<double>::quiet_NaN();
    }
};

}  // namespace cellflow
