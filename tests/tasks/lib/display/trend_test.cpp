#include "tasks/lib/display/report/trend.hpp"

#include <algorithm>

#include "tests/support/checks.hpp"

namespace cellflow::testing {
namespace {

TEST_CASE("a trend of any length keeps its peak, and every stretch stays marked") {
    report::Trend trend;
    for (int i = 0; i < 100'000; ++i) {
        const double x = i;
        trend.add({x, i == 77'777 ? 9.0 : 1.0});
        if (i % 10 == 0 && i < 50'000) trend.mark("flaky", false, {x, x + 1});
    }
    trend.mark("broken", true, {90'000, 90'001});
    CHECK(trend.line().size() < 3000);
    CHECK(std::ranges::max(trend.line(), {}, &Point::y).x == 77'777);
    const std::vector<report::Plot::Marks> marks = trend.marks();
    REQUIRE(marks.size() == 2);
    CHECK(marks[0].label == "broken");
    const std::vector<Interval>& flaky = marks[1].stretches;
    CHECK(flaky.size() <= 1024);
    CHECK(flaky.back().high == 49'991);
    for (const double x : {0.5, 20'000.5, 49'990.5})
        CHECK(std::ranges::any_of(flaky, [&](const Interval& each) { return each.low < x && x < each.high; }));
}

}  // namespace
}  // namespace cellflow::testing
