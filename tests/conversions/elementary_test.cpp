#include "conversions/elementary.hpp"

#include <algorithm>
#include <cmath>
#include <random>

#include "tests/support/checks.hpp"

namespace cellflow::testing {
namespace {

double ulps(double value, long double exact) {
    const double rounded = std::abs(static_cast<double>(exact));
    return static_cast<double>(std::abs(value - exact) / (std::nextafter(rounded, HUGE_VAL) - rounded));
}

TEST_CASE("exp and log are within 2 ulp of the C library's extended precision") {
    std::mt19937_64 random(1);
    double worst = 0;
    for (const double span : {1e-6, 1.0, 30.0, 700.0}) {
        std::uniform_real_distribution<double> exponent(-span, span);
        for (int i = 0; i < 20000; ++i) {
            const double x = exponent(random);
            const double y = std::exp(x);
            worst = std::max({worst, ulps(math::exp(x), expl(x)), ulps(math::log(y), logl(y))});
        }
    }
    CHECK(worst <= 2);
}

TEST_CASE("exp, log and pow at their edges") {
    CHECK(math::exp(0) == 1);
    CHECK(math::log(1) == 0);
    CHECK(math::exp(-HUGE_VAL) == 0);
    CHECK(math::exp(1000) == HUGE_VAL);
    CHECK(math::log(0) == -HUGE_VAL);
    CHECK(math::log(HUGE_VAL) == HUGE_VAL);
    CHECK(math::pow(0, 0.7) == 0);
    CHECK(std::isnan(math::log(-1)));
    CHECK(std::isnan(math::log(NAN)));
    CHECK(std::isnan(math::exp(NAN)));
}

}  // namespace
}  // namespace cellflow::testing
