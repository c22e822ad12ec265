#include "plugins/registry/model/roots.hpp"

#include <cmath>

#include "tests/support/checks.hpp"

namespace cellflow::testing {
namespace {

Root root_of(double (*f)(double), double target, Search search = Search::over(Quantity::dimensionless)) {
    const auto trial = [&](std::span<const double> x, std::span<double> y, std::span<Flags> flags) {
        for (std::size_t i = 0; i < x.size(); ++i) {
            y[i] = f(x[i]);
            flags[i] = 0;
        }
    };
    return find_root(trial, target, search);
}

TEST_CASE("a root is found to the last digits, at any scale, rising or falling") {
    for (const double x : {3e-9, 0.7, 5e8}) {
        CHECK(root_of([](double v) { return std::sqrt(v); }, std::sqrt(x)).x == within(x, 1e-14));
        CHECK(root_of([](double v) { return 1 / (v * v * v); }, 1 / (x * x * x)).x == within(x, 1e-14));
    }
}

TEST_CASE("a root is found beside a peak, and at the edge of where the function is defined") {
    const Search lowest{.magnitudes = {1e-10, 1e10}, .take_lowest = true};
    CHECK(root_of([](double v) { return v * (2 - v); }, 1 - 1e-6, lowest).x == within(0.999, 1e-10));
    CHECK(root_of([](double v) { return v < 5 ? v : NAN; }, 4.9999).x == within(4.9999, 1e-14));
}

TEST_CASE("no root, a jump, and several roots are never guessed at") {
    CHECK(root_of([](double v) { return v * (2 - v); }, 1.001).outcome == Root::Outcome::none);
    CHECK(root_of([](double v) { return v < 1 ? 0.0 : 2.0; }, 1).outcome == Root::Outcome::none);
    CHECK(root_of([](double) -> double { return NAN; }, 1).outcome == Root::Outcome::none);
    CHECK(root_of([](double v) { return v * (2 - v); }, 0.5).outcome == Root::Outcome::several);
    CHECK(root_of([](double) { return 1.0; }, 1).outcome == Root::Outcome::several);
}

}  // namespace
}  // namespace cellflow::testing
